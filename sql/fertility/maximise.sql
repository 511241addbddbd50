-- M-step for Models 3, 4 and 5. Counts are summed as fixed-point numbers.
delete from scratch.parameter where kind not like '% class';

-- c(e), by which the kernel divides c(e, f) to get t(f | e).
insert into scratch.parameter
select 'total', word_id, 0, 0, from_fixed(sum(count)) from scratch.word_count group by word_id;

-- n(phi | e), smoothed with 20 occurrences' worth of what all words do. That is word 0's row.
insert into scratch.parameter
with counts as (select a, b, total_to_fixed(count) as count from scratch.table_count where kind = 'fertility'),

pooled as (
    select b, coalesce(sum(count), 0) + total_to_fixed(0.1 ** b) as total, total / sum(total) over () as share
    from range($fertilities) as fertilities (b)
    left join counts using (b)
    group by b
),

smoothed as (
    select a, b, coalesce(count, 0) + total_to_fixed(20 * share) as count
    from (select a from counts union select null_word())
    cross join pooled
    left join counts using (a, b)
)

select 'fertility', a, b, 0, count / sum(count) over (partition by a) from smoothed;

-- d(distance c | classes a and b), smoothed with 20 placements' worth of what all classes do.
-- Words that open a cept are pooled apart from later ones, which can only go forwards.
insert into scratch.parameter
with counts as (
    select a, b, c, a = $later as is_later, total_to_fixed(count) as count
    from scratch.table_count
    where kind = 'placement'
),

pooled as (
    select
        is_later,
        c,
        coalesce(sum(count), 0) + total_to_fixed(0.1 * 0.9 ** abs(c - $distances // 2)) as total,
        total / sum(total) over (partition by is_later) as share
    from (values (false), (true)) as kinds (is_later)
    cross join range($distances) as distances (c)
    left join counts using (is_later, c)
    where not is_later or c > $distances // 2
    group by is_later, c
),

-- Without classes there is only class 0.
classes as (
    select unnest(range(if(count(*) > 0, $later, 1))) as number
    from scratch.parameter
    where kind like '% class'
),

contexts as (
    select a, number as b
    from (select number as a from classes where $model = 4 or a = 0 union all select $later where $model > 3)
    cross join classes
),

smoothed as (
    select a, b, c, coalesce(count, 0) + total_to_fixed(20 * share) as count
    from contexts
    inner join pooled on pooled.is_later = (a = $later)
    left join counts using (a, b, c)
)

select 'placement', a, b, c, count / sum(count) over (partition by a, b) from smoothed;
