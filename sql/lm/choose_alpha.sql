-- The power of ten that makes held-out lines likeliest. One line in $every is held out, by
-- taking its counts away from those of the whole text.
with padded as (
    select [1, 1, 1, start_marker()] || target || [end_marker()] as words
    from model.coded.sentence
    where len(target) > 0 and line % $every = 1
),

windows as (
    select
        unnest(words[1:-5]) as h4,
        unnest(words[2:-4]) as h3,
        unnest(words[3:-3]) as h2,
        unnest(words[4:-2]) as h1,
        unnest(words[5:]) as word
    from padded
),

held_out as (
    select
        if($order > 4, h4, 0) as h4,
        if($order > 3, h3, 0) as h3,
        if($order > 2, h2, 0) as h2,
        if($order > 1, h1, 0) as h1,
        word,
        count(*) as held
    from windows
    group by all
),

in_held_out_contexts as (
    from (from stored($all_counted) where n = $order)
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
