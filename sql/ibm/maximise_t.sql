-- M-step for t (equation 3.25): t(f | e) = c(e, f) / c(e).
insert into scratch.next_t
with totals as (select e, from_fixed(sum(expected)) as total from scratch.given_count group by e)

select stripe, pair, expected / total
from scratch.pair_count
inner join totals using (e);
