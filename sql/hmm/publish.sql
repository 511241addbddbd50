-- Copy the counts that aligning needs to the model file.
insert into model.coded.hmm_count
select $model_id, f, e, count from stored($totals) where count > $least order by f, e;

insert into model.coded.hmm_prefix_count
select $model_id, * from stored($prefixes) where prefix_count > $least order by f_prefix, e_prefix;

insert into model.coded.hmm_word
select * replace ($model_id as model_id) from scratch.word order by side, word_id;
