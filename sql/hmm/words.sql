-- One side's words, in the order of their ids.
select * exclude (model_id, side, word_id)
from query_table($table)
where model_id = $model_id and side = $side
order by word_id;
