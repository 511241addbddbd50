-- One side's most frequent bigrams.
with padded as (
    select [start_marker()] || if($side = 'source', source, target) || [end_marker()] as words
    from model.coded.sentence
    where parallel
)

select first, second, count(*) as count
from (select unnest(words[:-2]) as first, unnest(words[2:]) as second from padded)
group by first, second
order by count desc, first, second
limit $most;
