-- The word id of every piece.
select form_id, coalesce(word_id, unknown_word()) as word_id
from piece
left join (select word, word_id from model.coded.word where side = $side) using (word)
order by form_id, place;
