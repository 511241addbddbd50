-- Start a run with the word classes of the model that it starts from.
delete from scratch.parameter;

insert into scratch.parameter
select kind, a, b, c, p from model.coded.parameter where model_id = $model_id and kind like '% class';
