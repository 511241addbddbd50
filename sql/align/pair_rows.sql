-- The rows that a batch can use, for one range of generated words.
select f, e, p
from query_table($table)
semi join batch_generated using (f)
semi join batch_given using (e)
where model_id = $model_id and f between $first and $last;
