-- The E-step (thesis equation 3.28). It is Model 1's, with q t in place of t.

-- model2/expect: Share each word f_i among the positions j that it could have come from.
-- p(k, i, j) = q(j | i, l, m) t(f_i | e_j)
create or replace temp table joint as
select ki, fe, jilm, q * t as p
from cells
inner join t using (fe)
inner join q using (jilm);

-- z(k, i) = sum over j of p(k, i, j)
create or replace temp table z as
select ki, sum(p) as z from joint group by ki;

-- delta(k, i, j) = p(k, i, j) / z(k, i)
create or replace temp view delta as
select ki, fe, jilm, p / z as delta
from joint
inner join z using (ki);

-- model1/count makes c(f, e) of these.
insert into block_counts
select fe, sum(delta) from delta group by fe;

select sum(ln(z)) as log_likelihood from z;

-- model2/count: c(j, i, l, m) = the sum of delta(k, i, j) over the sentences k of lengths l and m.
select jilm, sum(delta) as c from delta group by jilm;
