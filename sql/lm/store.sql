-- lm/clear: Make way for the new model.
delete from model.coded.ngram;

-- lm/store_order: Store a stripe's n-grams of order $n, each with its backoff weight as a context of
-- the next order. A run of start markers is a context only: it is never predicted.
insert into model.coded.ngram
with as_ngram as not materialized (
    select h4 as h3, h3 as h2, h2 as h1, h1 as word, backoff
    from contexts
    where n = $n + 1 and contexts.h2 % $stripes = $stripe
)

select $n, 0, h3, h2, h1, word, 0, 0, backoff
from as_ngram
where word = start_marker()
union all
select $n, h4, h3, h2, h1, word, count, p, coalesce(backoff, 1)
from (from estimates where n = $n)
left join as_ngram using (h3, h2, h1, word);

-- lm/finish: Each order's number of n-grams and largest probability.
select count(*), max(p) from model.coded.ngram group by n order by n;
