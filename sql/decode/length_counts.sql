-- How many training pairs had each source length m and target length l.
select m, l, pairs from model.coded.length_count where model_id = $model_id order by m, l;
