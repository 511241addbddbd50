-- One stripe's tokens, numbered in the order of their cells, each with the words it is given.
create or replace macro stripe_tokens(sentences, stripe, stripes) as table
with words as (select m, l, unnest(generated) as word, given from stored(sentences)),

tokens as (
    select (row_number() over ())::int as token, (word >> 12)::int as f, (word & 4095)::smallint as i, *
    from words
    where (word >> 12) % stripes = stripe
)

select token, f, m, l, i, given, first_cell, (first_cell + (i - 1) * (l + 1))::uinteger as cell
from tokens
inner join scratch.length_count using (m, l);
