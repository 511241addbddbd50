-- Carry on a published model's log.
insert into scratch.iteration
select iteration, log_likelihood, seconds, $tension
from model.coded.iteration
where model_id = $model_id;
