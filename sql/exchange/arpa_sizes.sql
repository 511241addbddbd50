-- The number of n-grams of each order.
select n, count(*) from backoff_model group by n;
