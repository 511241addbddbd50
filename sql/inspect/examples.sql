-- Different pairs that have these words in a row on one side, of about ten words if possible.
select min(line), source_text, target_text
from (select *, if($side = 'source', source, target) as own from model.coded.sentence where parallel)
where
    list_has_all(own, $ids::int[])
    and least(len(source), len(target)) > 0
    and greatest(len(source), len(target)) <= 200
    and contains(' ' || array_to_string(own, ' ') || ' ', ' ' || array_to_string($ids::int[], ' ') || ' ')
group by source_text, target_text
order by abs(min(len(own)) - 10), min(line)
limit $most;
