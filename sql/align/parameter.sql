-- One table of a published model's parameters.
select a, b, c, p from model.coded.parameter where model_id = $model_id and kind = $kind;
