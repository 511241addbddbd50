-- Clear the way for the new model. Returns |V|, the number of words that can be predicted.
delete from model.coded.ngram;

select count(*) from stored($all_counted) where n = 1;
