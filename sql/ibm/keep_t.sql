-- Keep one stripe of the new t, for --keep-iterations.
insert into scratch.t_history
select $iteration, f, e, p
from stored($pairs)
inner join (from scratch.next_t where stripe = $stripe) using (pair);
