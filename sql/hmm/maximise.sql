-- The HMM's M-step. f is a source word and e a target word, in both directions.

-- hmm/prefix_totals: c(f, e) for one stripe, with the dictionary's counts, and from it
-- c(prefix f, prefix e). Words with the same prefix are in the same stripe.
create temp table prefixed as
with summed as (select f, e, exact_sum(count) as count from counts where stripe = $part group by f, e),

with_dictionary as (
    select f, e, coalesce(summed.count, 0) + coalesce(dictionary.count, 0) as count
    from summed
    full join dictionary using (f, e)
)

select f, e, f_prefix, e_prefix, count
from with_dictionary
inner join (
    select word_id as f, prefix as f_prefix
    from words
    where side = 'source' and prefix % $stripes = $part
) using (f)
inner join (select word_id as e, prefix as e_prefix from words where side = 'target') using (e);

select f_prefix as f, e_prefix as e, exact_sum(count)::float as count from prefixed group by all;

-- hmm/pair_totals: c(f, e) by itself.
select f, e, count::float as count from prefixed;

-- hmm/word_counts: The stripe's part of c(f) and of c(e).
select 0 as is_target, f as word_id, exact_sum(count) as count from prefixed group by f
union all
select 1, e, exact_sum(count) from prefixed group by e;

-- hmm/maximise_words: For one side, each word's total, its prefix's, and t(f | NULL), which leans a
-- little on p(f).
create temp table by_word as
select word_id, exact_sum(count) as total from word_counts where is_target = $part group by word_id;

create temp table unlinked as
select word_id, exact_sum(count) as null_count
from null_counts
where is_target = $part
group by word_id;

-- A model that is updated adds its own. Its NULL counts follow from the last formula below.
create temp table earlier as
with old as (from model.coded.hmm_word where model_id = $updated and side = $side),

overall as (select 1 / min(frequency) - exact_sum(linked) as all_null from old)

select
    word_id,
    linked as old_total,
    greatest(t_null * (1.1 * all_null + 1) - (0.1 * all_null + 1) * frequency, 0) as old_null
from old
cross join overall;

create temp table counted as
select
    words.*,
    coalesce(total, 0) + coalesce(old_total, 0) as total,
    coalesce(null_count, 0) + coalesce(old_null, 0) as null_count
from (from words where side = $side) as words
left join by_word using (word_id)
left join unlinked using (word_id)
left join earlier using (word_id);

create temp table by_prefix as
select prefix, exact_sum(total) as prefix_total
from counted
group by prefix;

select counted.* exclude (total, null_count) replace (
    total::float as linked,
    prefix_total::float as prefix_linked,
    ((null_count + (0.1 * all_null + 1) * frequency) / (1.1 * all_null + 1))::float as t_null
)
from counted
inner join by_prefix using (prefix)
cross join (select exact_sum(null_count) as all_null from counted);

-- hmm/maximise_jumps: p(jump | row). Rows 0 and 1 are the first and the last jump. The rows of
-- words are smoothed with 20 jumps' worth of what all words do.
with summed as (
    select
        if(is_target = 1, 'target', 'source') as side,
        jump_row,
        bucket - $longest_jump as jump,
        sum(fixed(count)) as count
    from jump_counts
    group by all
),

counts as (
    select side, jump_row, jump, fixed(0.1) + coalesce(count, 0) as count
    from jumps
    left join summed using (side, jump_row, jump)
),

pooled as (
    select side, jump, sum(count) / sum(sum(count)) over (partition by side) as share
    from counts
    where jump_row > 1
    group by side, jump
),

smoothed as (
    select side, jump_row, jump, count + fixed(if(jump_row > 1, 20 * share, 0)) as count
    from counts
    inner join pooled using (side, jump)
)

select 0 as model_id, side, jump_row, jump, count / sum(count) over (partition by side, jump_row) as p
from smoothed;
