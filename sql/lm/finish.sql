-- Free the working tables. Returns each order's number of n-grams and largest probability.
drop table counted;
drop table estimate;
drop table next_context;

select count(*), max(p) from model.coded.ngram group by n order by n;
