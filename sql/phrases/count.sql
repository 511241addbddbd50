-- phrases/count: One stripe's phrase pairs and their orientations: 0 is monotone, 1 swapped.
-- A pair that occurs with different links inside takes its best lexical weights, and the links that
-- leave fewest words out.
select
    source,
    target,
    hash(source) as source_key,
    hash(target) as target_key,
    count(*)::int as count,
    max(lex_source) as lex_source,
    max(lex_target) as lex_target,
    count_if(previous = 0)::int as previous_monotone,
    count_if(previous = 1)::int as previous_swap,
    count_if(following = 0)::int as next_monotone,
    count_if(following = 1)::int as next_swap,
    min(inside) & 2097151 as origins,
    min(inside >> 21 & 1) = 1 as drops
from occurrences
where stripe = $part
group by source, target;

-- phrases/targets: Every pair counts towards its target phrase's totals, even if it is pruned.
select target_key, count from counted;

-- phrases/prune: Keep each source phrase's most frequent translations.
create temp table source_total as
select source_key, sum(count)::bigint as source_count, count(*)::int as source_partners
from counted
group by source_key
having source_count > 1;

create temp table outranked as
select source_key, target_key
from counted
semi join (from source_total where source_partners > $options) using (source_key)
qualify row_number() over (partition by source_key order by count desc, lex_target desc, target) > $options;

select
    * exclude (source_key, source_count, source_partners),
    coalesce(source_count, 1) as source_count,
    coalesce(source_partners, 1) as source_partners
from counted
left join source_total using (source_key)
anti join outranked using (source_key, target_key)
where
    not $pruned
    or if($compact, count, source_total.source_count) > 1
    or len(string_split(source, ' ')) <= $longest_singleton;
