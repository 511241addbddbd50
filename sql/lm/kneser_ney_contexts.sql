-- For each context of the order-$n n-grams: its total, and the share that the discounts
-- $d1, $d2 and $d3 (for counts of 3 or more) set aside for the order below.
create or replace temp table next_context as
select
    h4, h3, h2, h1,
    sum(adjusted)::double as total,
    (
        $d1 * count(*) filter (adjusted = 1)
        + $d2 * count(*) filter (adjusted = 2)
        + $d3 * count(*) filter (adjusted > 2)
    ) / total as backoff
from counted
where n = $n
group by h4, h3, h2, h1;
