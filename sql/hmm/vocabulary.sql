-- One side's words.
select word_id, word from model.coded.word where side = $side order by word_id;
