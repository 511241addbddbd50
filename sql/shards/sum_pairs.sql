-- c(e, f) for the words f of one stripe.
create temp table pair_total as
select f, e, from_fixed(sum(to_fixed(count))) as count
from stored($counts)
where stripe = $stripe
group by f, e;
