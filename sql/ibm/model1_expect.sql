-- Model 1's E-step on a run of tokens (equation 3.30). Every position is equally likely, so
--   posterior(token i links to j) = t(f_i | e_j) / sum over j' of t(f_i | e_j').
-- Adds to `expected`. Returns the tokens' log-likelihood.
create or replace temp table evidence as
select token, sum(p) as p
from stored($links)
inner join t using (pair)
where token between $first_token and $last_token
group by token;

-- All links of a pair have the same t, so it is multiplied in after the sum.
insert into expected
with pair_weight as (
    select pair, sum(weight) as weight
    from stored($links)
    inner join (select token, 1 / p as weight from evidence) using (token)
    where token between $first_token and $last_token
    group by pair
)

select pair, p * weight from pair_weight inner join t using (pair);

select sum(ln(p / (l + 1))) as log_likelihood, 0 as distance, 0 as linked
from stored($tokens)
inner join evidence using (token)
where token between $first_token and $last_token;
