-- The rows of t for a batch's source words.
select f, e, p::float as p
from model.coded.t
semi join batch_generated using (f)
where model_id = $model_id
order by f, e;
