-- The E-step (thesis equation 3.30). `cells` is the grid: a row for each i and j of each sentence.

-- model1/expect: Share each word f_i among the words e_j that could have given it.
-- z(k, i) = sum over j of t(f_i | e_j)
create or replace temp table z as
select ki, sum(t) as z
from cells
inner join t using (fe)
group by ki;

-- delta(k, i, j) = t(f_i | e_j) / z(k, i), the probability that f_i comes from e_j.
create or replace temp view delta as
select ki, fe, f, e, t / z as delta
from cells
inner join t using (fe)
inner join z using (ki);

insert into block_counts
select fe, sum(delta) from delta group by fe;

-- log p(f | e) = sum over i of log(z(k, i) / (l + 1))
select sum(ln(z / (l + 1 - $first_j))) as log_likelihood
from tokens
inner join z using (ki);

-- model1/count: c(f, e) = the sum of delta(k, i, j) wherever f_i = f and e_j = e.
-- A pair whose count is not above $prune takes no further part.
with counts as (select fe, sum(c) as c from block_counts group by fe)

select fe, f, e, c
from t
inner join counts using (fe)
where c > $prune;
