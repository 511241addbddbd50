-- Lay the corpus out for EM. Everything that an E-step looks up gets a dense integer id:
--   a cell is an entry (m, l, i, j) of q,   a pair is an entry (f, e) of t,
--   a token is one generated word of one sentence.
-- A token's posteriors need only the rows of t for its own word f, so the words are dealt into
-- stripes that can be worked on apart. Pairs and tokens are numbered within their stripe.
-- Tables that are written once and then only scanned are Parquet files, which DuckDB writes four
-- times as fast as its own format.
copy (
    select
        len(generated)::smallint as m,
        len(given)::smallint as l,
        -- Each word with its position i, so that one unnest gives both.
        list_transform(generated, lambda f, i: f::bigint * 4096 + i) as generated,
        [null_word()] || given as given
    from (
        select line, if($reverse, target, source) as generated, if($reverse, source, target) as given
        from model.coded.sentence
        where parallel
    ) as sides
    where
        least(len(sides.generated), len(sides.given)) > 0
        and greatest(len(sides.generated), len(sides.given)) <= $max_length
    order by m, l, line
) to $new_sentences (compression uncompressed, dictionary_size_limit 0, row_group_size 16384);

create or replace table scratch.length_count as
select
    m,
    l,
    count(*) as pairs,
    (sum(m::int * (l + 1)) over (order by m, l) - m::int * (l + 1))::uinteger as first_cell
from stored($sentences)
group by m, l
order by m, l;

-- One row for each distribution q(. | i, l, m). Its cell is that of j = 0.
create or replace table scratch.position as
select m, l, i::smallint as i, pairs, (first_cell + (i - 1) * (l + 1))::uinteger as cell
from (select *, unnest(range(1, m + 1)) as i from scratch.length_count)
order by cell;
