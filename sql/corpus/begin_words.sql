-- Working copies of one side's words and spellings, which grow as a corpus is loaded.
create temp table known as select word, word_id from model.coded.word where side = $side;

create temp table seen_spelling as
select * exclude (side) from model.coded.spelling where side = $side;
