-- Carry on a published model's log, and the iterations that it kept.
insert into scratch.t_history
select iteration, f, e, p from model.coded.t_history where model_id = $model_id;

insert into scratch.iteration
select iteration, log_likelihood, seconds, $tension
from model.coded.iteration
where model_id = $model_id;
