-- decode/ngrams_begin: Start a slice of the language model. batch_word has a bit for each sentence
-- that could use it.
create or replace temp table candidate as from batch_word;

create or replace temp table slice (h4 int, h3 int, h2 int, h1 int, word int, p float, backoff float);

-- decode/ngrams_add: Add the n-grams of order $n whose words are all candidates of one and the same
-- sentence. Add-alpha backs off to the uniform distribution, not to its own lower orders.
insert into slice
select h4, h3, h2, h1, ngram.word, if(n < $order, coalesce($uniform, p), p), backoff
from model.coded.ngram
inner join candidate as w0 on ngram.word = w0.word
inner join candidate as w1 on h1 = w1.word
inner join candidate as w2 on h2 = w2.word
inner join candidate as w3 on h3 = w3.word
inner join candidate as w4 on h4 = w4.word
where n = $n and w0.mask & w1.mask & w2.mask & w3.mask & w4.mask != 0;

-- decode/ngrams: A run of the batch's n-grams, shorter ones first.
select h4, h3, h2, h1, word, p, backoff from slice where rowid >= $first and rowid < $end;
