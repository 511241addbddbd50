-- The M-step (thesis equation 3.26). That for t is Model 1's.

-- model2/maximise: q(j | i, l, m) = c(j, i, l, m) / c(i, l, m), which is the sum of those over j.
with totals as (select ilm, sum(c) as c_ilm from position_counts group by ilm)

select jilm, j, i, l, m, c / c_ilm as q
from position_counts
inner join totals using (ilm);
