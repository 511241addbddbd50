-- The HMM's M-step. f is a source word and e a target word, in both directions.

-- hmm/prefix_totals: c(f, e) for one stripe, with the dictionary's counts, and from it
-- c(prefix f, prefix e). Words with the same prefix are in the same stripe.
create temp table prefixed as
with summed as (select f, e, exact_sum(count) as count from counts where stripe = $stripe group by f, e),

with_dictionary as (
    select f, e, coalesce(summed.count, 0) + coalesce(dictionary.count, 0) as count
    from summed
    full join dictionary using (f, e)
)

select f, e, f_prefix, e_prefix, count
from with_dictionary
inner join (
    select word_id as f, prefix as f_prefix from words where side = 'source' and prefix % $stripes = $stripe
) using (f)
inner join (select word_id as e, prefix as e_prefix from words where side = 'target') using (e);

select f_prefix, e_prefix, exact_sum(count) as prefix_count from prefixed group by f_prefix, e_prefix;

-- hmm/pair_totals: Both counts of each pair of words.
select f, e, count::float as count, prefix_count::float as prefix_count
from prefixed
inner join prefix_totals using (f_prefix, e_prefix);

-- hmm/word_counts: The stripe's part of c(f) and of c(e).
select 0 as is_target, f as word_id, exact_sum(count) as count from prefixed group by f
union all
select 1, e, exact_sum(count) from prefixed group by e;

-- hmm/free_memory: For the next join.
drop table prefixed;

-- hmm/deal: Give the totals to every shard that counted the pair.
select shard, f, e, pair_totals.count, prefix_count
from counts
inner join pair_totals using (f, e)
where stripe = $stripe;

-- hmm/maximise_words: Each word's total, its prefix's, and t(f | NULL), which leans a little on p(f).
with linked as (select is_target, word_id, exact_sum(count) as total from word_counts group by all),

unlinked as (select is_target, word_id, exact_sum(count) as null_count from null_counts group by all),

all_unlinked as (select is_target, exact_sum(count) as all_null from null_counts group by is_target),

numbered as not materialized (select *, (side = 'target')::int as is_target from words),

by_prefix as (
    select is_target, prefix, exact_sum(total) as prefix_total
    from numbered
    inner join linked using (is_target, word_id)
    group by is_target, prefix
)

select numbered.* exclude (is_target) replace (
    coalesce(total, 0)::float as linked,
    coalesce(prefix_total, 0)::float as prefix_linked,
    ((coalesce(null_count, 0) + (0.1 * coalesce(all_null, 0) + 1) * frequency) / (1.1 * coalesce(all_null, 0) + 1))::float as t_null
)
from numbered
left join linked using (is_target, word_id)
left join by_prefix using (is_target, prefix)
left join unlinked using (is_target, word_id)
left join all_unlinked using (is_target);

-- hmm/maximise_jumps: p(jump | row). Rows 0 and 1 are the first and the last jump. The rows of
-- words are smoothed with 20 jumps' worth of what all words do.
with summed as (
    select if(is_target = 1, 'target', 'source') as side, jump_row, bucket - $longest_jump as jump, sum(fixed(count)) as count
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
