-- A side's most frequent words.
select word, count from model.coded.word where side = $side order by count desc, word limit 10;
