-- The M-step of Models 3, 4 and 5. That for t is Model 1's.

-- ibm345/maximise_fertility: n(phi | e), smoothed with 20 occurrences' worth of what all words do.
-- That is word 0's row.
with counts as (select e, phi, sum(fixed(count)) as count from fertility_counts group by e, phi),

pooled as (
    select
        phi,
        coalesce(sum(count), 0) + fixed(0.1 ** phi) as total,
        total / sum(total) over () as share
    from range($most_fertility + 1) as fertilities (phi)
    left join counts using (phi)
    group by phi
),

smoothed as (
    select e, phi, coalesce(count, 0) + fixed(20 * share) as count
    from (select e from counts union select null_word())
    cross join pooled
    left join counts using (e, phi)
)

select 0 as model_id, e, phi, count / sum(count) over (partition by e) as p from smoothed;

-- ibm345/maximise_placement: d(distance | the classes of e and f), smoothed with 20 placements'
-- worth of what all classes do. Words that open a cept are pooled apart from later ones, which can
-- only go forwards, and whose e_class is $classes.
with counts as (
    select
        e_class,
        f_class,
        bucket - $reach as distance,
        e_class = $classes as is_later,
        sum(fixed(count)) as count
    from placement_counts
    group by all
),

pooled as (
    select
        is_later,
        distance,
        coalesce(sum(count), 0) + fixed(0.1 * 0.9 ** abs(distance)) as total,
        total / sum(total) over (partition by is_later) as share
    from (values (false), (true)) as kinds (is_later)
    cross join range(-$reach, $reach + 1) as distances (distance)
    left join counts using (is_later, distance)
    where not is_later or distance > 0
    group by is_later, distance
),

contexts as (
    select e_class, f_class
    from (select unnest(range(if($model = 4, $classes, 1))) as e_class union all select $classes where $model > 3)
    cross join (select unnest(range(if($model > 3, $classes, 1))) as f_class)
),

smoothed as (
    select e_class, f_class, distance, coalesce(count, 0) + fixed(20 * share) as count
    from contexts
    inner join pooled on pooled.is_later = (e_class = $classes)
    left join counts using (e_class, f_class, distance)
)

select
    0 as model_id,
    e_class,
    f_class,
    distance,
    count / sum(count) over (partition by e_class, f_class) as p
from smoothed;
