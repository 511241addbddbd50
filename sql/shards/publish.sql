-- Copy the run's tables and its log to the model file.
insert into model.coded.parameter select $model_id, * from scratch.parameter order by kind, a, b, c;

insert into model.coded.iteration
select $model_id, * from scratch.pass where iteration > 0 order by iteration;
