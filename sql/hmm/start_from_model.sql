-- Carry on from a published model's words. Its counts and jumps are read where they are.
delete from scratch.word;

insert into scratch.word
select * replace (0 as model_id) from model.coded.hmm_word where model_id = $model_id;
