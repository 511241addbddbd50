-- Replace one model's weights.
delete from model.coded.weight where model = $model;

insert into model.coded.weight select $model, unnest($features::varchar[]), unnest($weights::double[]);
