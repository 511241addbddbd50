-- lm/add_alpha_contexts: For each context of the order-$n n-grams: its total, and the share of the
-- top order that alpha spreads evenly over the vocabulary.
select
    $n::utinyint as n,
    if($n > 4, h4, 0) as h4,
    if($n > 3, h3, 0) as h3,
    if($n > 2, h2, 0) as h2,
    h1,
    sum(count)::double as total,
    if($n = $order, $alpha * $vocabulary / (sum(count) + $alpha * $vocabulary), 1) as backoff
from counted
where counted.n = $n
group by all;

-- lm/add_alpha: Equation 3.12: p(w | h) = (count + alpha) / (total(h) + alpha * |V|).
-- With alpha = 0 this is the maximum likelihood estimate.
select n, h4, h3, h2, h1, word, count, (count + $alpha) / (total + $alpha * $vocabulary) as p
from (from counted where n = $n)
inner join (from contexts where n = $n) using (n, h4, h3, h2, h1);

-- lm/choose_alpha: The power of ten that makes held-out lines likeliest. One line in $every is held
-- out, by taking its counts away from those of the whole text.
with held_lines as (select target from model.coded.sentence where line % $every = 1),

held_out as (select *, count(*) as held from windows(held_lines, $order, start_marker()) group by all),

in_held_out_contexts as (
    from (from counted where n = $order)
    semi join held_out using (h4, h3, h2, h1)
    left join held_out using (h4, h3, h2, h1, word)
),

totals as (
    select h4, h3, h2, h1, sum(count - coalesce(held, 0)) as total
    from in_held_out_contexts
    group by h4, h3, h2, h1
)

select alpha
from (from in_held_out_contexts where held > 0)
inner join totals using (h4, h3, h2, h1)
cross join (select unnest([1, 0.1, 0.01, 0.001, 0.0001, 0.00001]::double[]) as alpha)
group by alpha
order by round(sum(held * ln((count - held + alpha) / (total + alpha * $vocabulary))), 6) desc, alpha desc
limit 1;
