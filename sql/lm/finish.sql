-- Each order's number of n-grams and largest probability.
select count(*), max(p) from model.coded.ngram group by n order by n;
