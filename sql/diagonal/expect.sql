-- diagonal/expect: Model 2's E-step, with the formula for q. Besides the log-likelihood it returns
-- the expected distance from the diagonal, and the expected number of words not linked to NULL.
create or replace temp table place as
select
    ki,
    ilm::double as ilm,
    i::double * l / m as centre,
    1 / l::double as step,
    (1 - $p_null) / diagonal_total(i, l, m, $tension) as scale
from tokens;

create or replace temp table joint as
with placed as (
    select ki, fe, t, jilm - ilm as j, abs(j - centre) * step as distance, scale
    from cells
    inner join t using (fe)
    inner join place using (ki)
)

select
    ki,
    fe,
    if(j = 0, null, distance)::float as distance,
    t * if(j = 0, $p_null, scale * exp(-$tension * distance)) as p
from placed;

-- The distance of a link to NULL is null, so p + 0 * distance sums over the other links alone.
create or replace temp table z as
select ki, sum(p) as z, sum(p * distance) as distance, sum(p + 0 * distance) as linked
from joint
group by ki;

insert into block_counts
select fe, sum(p / z) from joint inner join z using (ki) group by fe;

select sum(ln(z)) as log_likelihood, sum(distance / z) as distance, sum(linked / z) as linked from z;
