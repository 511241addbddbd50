-- phrases/target_totals: c(e) and partners(e), where they are more than 1. A very large corpus is
-- scored in shares, by its target phrases.
select target_key, sum(count)::bigint as target_count, count(*)::int as target_partners
from targets
where target_key % $shares = $share
group by target_key
having target_count > 1;

-- phrases/score: Both probabilities, with Kneser-Ney smoothing (Foster, Kuhn and Johnson 2006):
--   p(e | f) = (c(e, f) - D + D * partners(f) * partners(e) / pairs) / c(f)
-- where partners is the number of different phrases that a phrase is paired with.
-- Orientations are relative frequencies, with a half added to each count.
with overall as (
    select
        count(*) as pairs,
        count_if(count = 1) / (count_if(count = 1) + 2 * count_if(count = 2) + 1) as discount
    from targets
),

smoothed as (
    select
        *,
        count - discount
        + discount * source_partners * coalesce(target_partners, 1) / pairs as smoothed
    from (from pairs where target_key % $shares = $share)
    left join target_totals using (target_key)
    cross join overall
)

select
    source,
    target,
    count,
    (smoothed / coalesce(target_count, 1))::float as p_source,
    exp(lex_source)::float as lex_source,
    (smoothed / source_count)::float as p_target,
    exp(lex_target)::float as lex_target,
    ((previous_monotone + 0.5) / (count + 1.5))::float as previous_monotone,
    ((previous_swap + 0.5) / (count + 1.5))::float as previous_swap,
    ((next_monotone + 0.5) / (count + 1.5))::float as next_monotone,
    ((next_swap + 0.5) / (count + 1.5))::float as next_swap,
    source_count::int as source_count,
    coalesce(target_count, 1)::int as target_count,
    origins,
    drops
from smoothed;

-- phrases/size: The number of phrase pairs.
select count(*) from model.coded.phrase_pair;

-- phrases/save: Store the table in the order in which it is looked up. An update has whole source
-- phrases.
delete from model.coded.phrase_pair where not $is_update;
delete from model.coded.phrase_pair where $is_update and source in (select source from scored);
insert into model.coded.phrase_pair from scored order by source, target;
