-- The diagonal model's E-step on a run of tokens. It is Model 2's, with
--   q(0 | i, l, m) = $p_null,   q(j | i, l, m) = (1 - $p_null) exp(-$tension |i/m - j/l|) / Z.
-- Adds to `expected`. Returns the log-likelihood, and what the M-step for the tension needs:
-- the expected distance from the diagonal, and the expected number of tokens not linked to NULL.
create or replace temp table place as
select
    token,
    cell::double as null_cell,
    i::double * l / m as centre,
    1 / l::double as step,
    (1 - $p_null) / diagonal_total(i, l, m, $tension) as scale
from stored($tokens)
where token between $first_token and $last_token;

create or replace temp table joint as
with live_link as (
    select token, pair, p as t, cell - null_cell as j, abs(j - centre) * step as distance, scale
    from stored($links)
    inner join t using (pair)
    inner join place using (token)
    where token between $first_token and $last_token
)

select
    token,
    pair,
    if(j = 0, null, distance)::float as distance,
    t * if(j = 0, $p_null, scale * exp(-$tension * distance)) as p
from live_link;

create or replace temp table evidence as
select token, sum(p) as p, sum(p * distance) as distance, sum(p + 0 * distance) as linked
from joint
group by token;

insert into expected
select pair, sum(joint.p / evidence.p)
from joint
inner join evidence using (token)
group by pair;

select sum(ln(p)) as log_likelihood, sum(distance / p) as distance, sum(linked / p) as linked
from evidence;
