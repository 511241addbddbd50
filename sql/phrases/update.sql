-- `train --update`: add the phrase pairs of new text to the saved table.

-- phrases/lacks_totals: Is the table from a release that did not keep c(f) and c(e)?
select bool_or(source_count is null) from model.coded.phrase_pair;

-- phrases/updated_lexicon: The new links are too few to go by. So they count against each word's
-- frequency in the whole corpus, and where the HMM's t is higher, that is taken.
with counts as (select f, e, count(*) as count from links group by f, e),

t as not materialized (from model.coded.t inner join model.coded.model using (model_id) where name = 'hmm'),

forward as (select f, e, p as t_f from t semi join counts using (f, e) where direction = 'forward'),

reverse as (from (select e as f, f as e, p as t_e from t where direction = 'reverse') semi join counts using (f, e)),

totals as (select side, word_id, count as total from model.coded.paired_word)

select
    f,
    e,
    count,
    greatest(t_f, count / coalesce(of_e.total, 10 * sum(count) over ())) as f_given_e,
    greatest(t_e, count / coalesce(of_f.total, 10 * sum(count) over ())) as e_given_f
from counts
left join forward using (f, e)
left join reverse using (f, e)
left join totals as of_e on of_e.side = 'target' and of_e.word_id = e
left join totals as of_f on of_f.side = 'source' and of_f.word_id = f;

-- phrases/merge: The rows of every source phrase that the new text has. A saved row's smoothed count
-- and its orientations' counts follow from its probabilities. A new pair gets the smoothing that the
-- saved pairs have which were seen once. Rows of other source phrases keep their c(e).
create or replace temp table old as from model.coded.phrase_pair semi join pairs using (source);

create or replace temp table merged as
select
    source,
    target,
    coalesce(old.count, 0) + coalesce(pairs.count, 0) as count,
    coalesce(old.p_target * old.source_count, singleton - 1) + coalesce(pairs.count, 0) as smoothed,
    greatest(old.lex_source, exp(pairs.lex_source)) as lex_source,
    greatest(old.lex_target, exp(pairs.lex_target)) as lex_target,
    coalesce(old.previous_monotone * (old.count + 1.5), 0.5) + coalesce(pairs.previous_monotone, 0) as previous_monotone,
    coalesce(old.previous_swap * (old.count + 1.5), 0.5) + coalesce(pairs.previous_swap, 0) as previous_swap,
    coalesce(old.next_monotone * (old.count + 1.5), 0.5) + coalesce(pairs.next_monotone, 0) as next_monotone,
    coalesce(old.next_swap * (old.count + 1.5), 0.5) + coalesce(pairs.next_swap, 0) as next_swap,
    coalesce(max(old.source_count) over by_source, 0) + max(pairs.source_count) over by_source as source_count,
    coalesce(old.origins, pairs.origins) as origins,
    least(old.drops, pairs.drops) as drops
from pairs
full join old using (source, target)
cross join (
    select least(coalesce(median(p_target * source_count), 0.5), 1) as singleton
    from (from model.coded.phrase_pair where count = 1 limit 10000)
)
window by_source as (partition by source);

with before as (
    select target, max(target_count) as old_total
    from model.coded.phrase_pair
    semi join merged using (target)
    group by target
),

added as (select target_key, sum(count) as new_total from targets group by target_key)

select
    source,
    target,
    count::int as count,
    (smoothed / (coalesce(old_total, 0) + coalesce(new_total, 0)))::float as p_source,
    lex_source::float as lex_source,
    (smoothed / source_count)::float as p_target,
    lex_target::float as lex_target,
    (columns('^(previous|next)_') / (count + 1.5))::float,
    source_count::int as source_count,
    (coalesce(old_total, 0) + coalesce(new_total, 0))::int as target_count,
    origins,
    drops
from merged
left join before using (target)
left join added on target_key = hash(target);
