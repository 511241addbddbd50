-- M-step for everything but the word pairs.
-- Each word's total c(e), its prefix's, and t(f | NULL), which leans a little on p(f).
create or replace table scratch.word as
with linked as (
    select if(is_given, 'target', 'source') as side, word_id, sum(count) as fixed
    from scratch.word_count
    group by all
),

unlinked as (
    select kind[:6] as side, a as word_id, count as null_count
    from scratch.table_count
    where kind like '% null'
),

counted as (
    select
        word.*,
        coalesce(fixed, 0) as fixed,
        coalesce(null_count, 0) as null_count,
        from_fixed(sum(total_to_fixed(coalesce(null_count, 0))) over (partition by side)) as all_null
    from scratch.word
    left join linked using (side, word_id)
    left join unlinked using (side, word_id)
)

select * exclude (fixed, null_count, all_null) replace (
    from_fixed(fixed)::float as linked,
    from_fixed(sum(fixed) over (partition by side, prefix))::float as prefix_linked,
    ((null_count + (0.1 * all_null + 1) * frequency) / (1.1 * all_null + 1))::float as t_null
)
from counted;

-- p(jump | row). Rows 0 and 1 are the first and the last jump. The rows of words are smoothed
-- with 20 jumps' worth of what all words do. Model 1's passes count no jumps, and change nothing.
create or replace temp table next_jump as
with counts as (
    select kind, a, b, total_to_fixed(0.1) + coalesce(total_to_fixed(count), 0) as count
    from scratch.parameter
    left join scratch.table_count using (kind, a, b, c)
    semi join scratch.table_count as any_counts using (kind)
),

pooled as (
    select kind, b, sum(count) / sum(sum(count)) over (partition by kind) as share
    from counts
    where a > 1
    group by kind, b
),

smoothed as (
    select kind, a, b, count + total_to_fixed(if(a > 1, 20 * share, 0)) as count
    from counts
    inner join pooled using (kind, b)
)

select kind, a, b, 0 as c, count / sum(count) over (partition by kind, a) as p from smoothed;

delete from scratch.parameter where kind in (select kind from next_jump);

insert into scratch.parameter from next_jump;
