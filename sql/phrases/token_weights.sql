-- Each token's factor in the lexical weight: its mean probability given the words linked to it.
-- A consistent phrase holds all those words, so its lexical weight is the product over its tokens.
-- Source tokens come first.
with weighted as (
    select i, j, f_given_e, e_given_f from stored($lexicon) inner join stored($links) using (f, e)
),

tokens as (
    select 0 as side, i as token, f_given_e as p from weighted where i is not null
    union all
    select 1, j, e_given_f from weighted where j is not null
)

select ln(from_fixed(sum(to_fixed(p))) / count(*)) as log_weight
from tokens
group by side, token
order by side, token;
