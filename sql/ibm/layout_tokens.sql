-- List one stripe's tokens, in the order of their cells, each with the sentence that it is given.
-- A band is a range of cells small enough to hold in memory.
copy (
    with words as (
        select m, l, unnest(generated) as word, given, first_cell
        from stored($sentences)
        inner join scratch.length_count using (m, l)
    )

    select
        (row_number() over ())::int as token,
        (word >> 12)::int as f,
        m,
        l,
        (word & 4095)::smallint as i,
        (first_cell + (i - 1) * (l + 1))::uinteger as cell,
        first_cell // $band_cells as band,
        given
    from words
    where (word >> 12) % $stripes = $stripe
) to $new_tokens (compression uncompressed, dictionary_size_limit 0, row_group_size 16384);

select count(*) from stored($tokens);
