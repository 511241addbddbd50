-- One more than the highest word id of one side.
select coalesce(max(word_id), unknown_word()) + 1 from model.coded.word where side = $side;
