-- The M-step (thesis equation 3.25): treat the expected counts as if they had been seen.

-- model1/total: c(e) = sum over f of c(f, e). n is the number of words f in that sum.
select e, sum(c) as c_e, count(*) as n
from counts
group by e;

-- model1/maximise: t(f | e) = c(f, e) / c(e)
select fe, f, e, c / c_e as t
from counts
inner join totals using (e);
