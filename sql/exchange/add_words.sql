-- Add the words in new_word that the vocabulary lacks. No loaded text has them, so their count is 0.
create or replace temp table added as
with highest as (select side, max(word_id) as highest from model.coded.word group by side)

select
    side,
    (coalesce(any_value(highest), unknown_word()) + row_number() over (partition by side order by word))::int as word_id,
    word,
    max(spelling) as spelling
from new_word
anti join model.coded.word using (side, word)
left join highest using (side)
group by side, word;

insert into model.coded.word select side, word_id, word, 0 from added order by side, word_id;

insert into model.coded.spelling select side, word_id, spelling, 0, 0, 0, 0 from added;
