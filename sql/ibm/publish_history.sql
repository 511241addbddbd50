-- Copy the iterations that were kept to the model file.
insert into model.coded.t_history
select $model_id, * from scratch.t_history where iteration <= $iterations order by iteration, f, e;
