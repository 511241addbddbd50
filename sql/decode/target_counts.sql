-- How often each target word occurs.
select word_id, count from model.coded.word where side = 'target';
