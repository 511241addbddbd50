-- A run that carries on a published model carries on its log too.
insert into scratch.pass
select iteration, log_likelihood, seconds
from model.coded.iteration
anti join scratch.pass using (iteration)
where model_id = $model_id;
