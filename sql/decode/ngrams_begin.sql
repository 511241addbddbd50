-- The n-grams that a batch can use: those whose words are all candidates of one and the same
-- sentence. batch_word has a bit for each sentence. Returns their number.
create or replace temp table candidate as from batch_word;

create or replace temp table slice as
select
    n, h4, h3, h2, h1, ngram.word,
    -- Add-alpha backs off to the uniform distribution, not to its own lower orders.
    if(n < $order, coalesce($uniform, p), p)::float as p,
    backoff::float as backoff
from model.coded.ngram
inner join candidate as w0 on ngram.word = w0.word
inner join candidate as w1 on h1 = w1.word and w0.mask & w1.mask != 0
inner join candidate as w2 on h2 = w2.word
inner join candidate as w3 on h3 = w3.word
inner join candidate as w4 on h4 = w4.word
where w0.mask & w1.mask & w2.mask & w3.mask & w4.mask != 0
order by n;

select count(*) from slice;
