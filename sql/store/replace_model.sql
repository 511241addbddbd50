-- Forget a model's parameters and write its new record. The caller adds the new parameters.
delete from model.coded.t where model_id = $model_id;
delete from model.coded.t_history where model_id = $model_id;
delete from model.coded.q where model_id = $model_id;
delete from model.coded.length_count where model_id = $model_id;
delete from model.coded.parameter where model_id = $model_id;
delete from model.coded.hmm_count where model_id = $model_id;
delete from model.coded.hmm_prefix_count where model_id = $model_id;
delete from model.coded.hmm_word where model_id = $model_id;
delete from model.coded.iteration where model_id = $model_id;
delete from model.coded.model where model_id = $model_id;
insert into model.coded.model values ($model_id, $name, $direction, $corpus, $settings, $facts);
