-- decode/weights: The weights that have been tuned or set for one model.
select feature, weight from model.coded.weight where model = $model;

-- decode/set_weights: Replace one model's weights.
delete from model.coded.weight where model = $model;

insert into model.coded.weight select $model, unnest($features::varchar[]), unnest($weights::double[]);
