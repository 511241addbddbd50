-- M-step for one stripe of t (equation 3.25): t(f | e) = c(e, f) / c(e).
insert into scratch.next_t
select $stripe, pair, expected / total
from stored($counts)
inner join scratch.given_total using (e);
