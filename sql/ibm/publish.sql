-- Copy the finished run to the model file, in the order in which it is looked up.
insert into model.coded.t
select $model_id, f, e, p from stored($t) order by f, e;

insert into model.coded.length_count select $model_id, m, l, pairs from scratch.length_count;

insert into model.coded.iteration
select $model_id, iteration, log_likelihood, seconds from scratch.iteration order by iteration;
