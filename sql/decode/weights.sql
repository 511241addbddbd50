-- The weights that have been tuned or set for one model.
select feature, weight from model.coded.weight where model = $model;
