-- Save a stripe's expected counts c(e, f), and its part of each total c(e).
-- Counts below $prune are dropped, and their links take no further part.
create temp table kept as
select pair, e, expected
from scratch.pair
inner join (
    select pair, sum(expected) as expected from expected group by pair
    having sum(expected) > $prune
) using (pair)
where stripe = $stripe;

insert into scratch.pair_count select $stripe, pair, e, expected from kept;

insert into scratch.given_count select e, to_fixed(sum(expected)) from kept group by e;
