-- Store the longest n-grams, which are the context of nothing.
insert into model.coded.ngram
select $n, h4, h3, h2, h1, word, count, p, 1
from (from stored($estimate) order by h4, h3, h2, h1, word);
