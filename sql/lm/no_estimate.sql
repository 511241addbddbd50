-- There is no order below the unigrams.
create or replace temp table estimate as select * exclude (n, backoff) from model.coded.ngram limit 0;
