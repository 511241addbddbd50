-- Ranges of generated words that each own about $rows rows of a table of word pairs.
with sizes as (select f, count(*) as size from query_table($table) where model_id = $model_id group by f)

select min(f), max(f)
from (select f, sum(size) over (order by f) // $rows as part from sizes)
group by part
order by part;
