-- One stripe of t, with word ids in place of pair ids.
insert into scratch.word_t
select f, e, p
from (from scratch.pair where stripe = $stripe)
inner join (from scratch.t where stripe = $stripe) using (pair);
