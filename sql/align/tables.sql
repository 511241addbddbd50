-- align/pair_ranges: Ranges of generated words that each own about $rows rows of a table of word
-- pairs.
with sizes as (select f, count(*) as size from query_table($table) where model_id = $model_id group by f)

select min(f), max(f), sum(size)::bigint
from (select f, size, sum(size) over (order by f) // $rows as part from sizes)
group by part
order by part;

-- align/pair_range: The rows of one.
select f, e, columns('^(p|count)$') as p
from query_table($table)
where model_id = $model_id and f between $first and $last;

-- align/pair_rows: The rows that a batch can use.
select f, e, columns('^(p|count)$') as p
from query_table($table)
semi join batch_generated using (f)
semi join batch_given using (e)
where model_id = $model_id;

-- align/q_rows: The rows of q for a batch's lengths, each with its place in the batch's array.
select first_q + (i - 1) * (l::int + 1) + j as place, p
from model.coded.q
inner join batch_lengths using (m, l)
where model_id = $model_id and m between $shortest and $longest;
