-- Carry on from a published q.
insert into scratch.q
select cell + j, p
from (from model.coded.q where model_id = $model_id)
inner join scratch.position using (m, l, i);
