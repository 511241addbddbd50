-- List one stripe's tokens. A band is a range of cells small enough to hold in memory.
copy (
    select token, m, l, i, cell, first_cell // $band_cells as band
    from stripe_tokens($sentences, $stripe, $stripes)
) to $new_tokens (compression uncompressed, dictionary_size_limit 0);

select count(*) from stored($tokens);
