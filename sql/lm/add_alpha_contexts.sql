-- For each context of the order-$n n-grams: its total, and the share of the top order that
-- alpha spreads evenly over the vocabulary.
create or replace temp table next_context as
select
    h4, h3, h2, h1,
    sum(count)::double as total,
    if($n = $order, $alpha * $vocabulary / (total + $alpha * $vocabulary), 1) as backoff
from counted
where n = $n
group by h4, h3, h2, h1;
