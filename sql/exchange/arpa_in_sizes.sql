-- The number of n-grams of each order. Their words are the vocabulary's now.
insert into new_word
select 'target', from_arpa(words[1]), from_arpa(words[1])
from parsed
where n = 1 and words[1] not in ('<s>', '</s>', '<unk>', '<UNK>');

select n, count(*) from parsed group by n;
