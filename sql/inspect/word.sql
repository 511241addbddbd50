-- A word's id and count on one side; no row if it is not there.
select word_id, count from model.coded.word where side = $side and word = $word;
