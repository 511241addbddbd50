-- Add the unknown word, which is never seen, and clear the way for the new model.
-- Returns |V|, the number of words that can be predicted.
insert into counted values (1, 0, 0, 0, 0, unknown_word(), 0, 0);

delete from model.coded.ngram;

select count(*) from counted where n = 1;
