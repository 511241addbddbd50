-- One model's log-likelihood at each iteration.
select log_likelihood from model.coded.iteration where model_id = $model_id order by iteration;
