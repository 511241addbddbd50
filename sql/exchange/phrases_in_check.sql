-- The first line that is not an entry with one of these numbers of scores.
select line, 'not two phrases and ' || array_to_string($sizes, ' or ') || ' probabilities'
from parsed
where (
    source != '' and target != '' and list_contains($sizes, list_count(scores))
    and list_count(scores) = len(scores) and list_min(scores) >= 0 and list_max(scores) < 1000
) is not true
union all
select 1, 'no entries' where not exists (from parsed)
order by 1
limit 1;
