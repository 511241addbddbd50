-- For each new word, a trained word with the same prefix, if there is one.
select number, min(word_id) as prefix
from (select word_id, left(word, $length) as text from model.coded.word where side = $side and word_id < $size)
inner join (select number, left(word, $length) as text from new_word) using (text)
group by number;
