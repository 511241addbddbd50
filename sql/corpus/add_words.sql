-- Give ids to the batch's new words, the commonest first, and note how each word was written.
-- Reads piece, and form_count: how often each form occurs, and how often it opens a line.
create or replace temp table piece_count as
select
    word,
    spelling,
    sum(count) as count,
    sum(if(place = 1, line_initial, 0)) as line_initial,
    sum(if(clings_left, count, 0)) as clings_left,
    sum(if(clings_right, count, 0)) as clings_right
from piece
inner join form_count using (form_id)
group by word, spelling;

insert into model.coded.word
with known as (select word, word_id from model.coded.word where side = $side)

select
    $side,
    (select coalesce(max(word_id), unknown_word()) from known)
    + row_number() over (order by sum(count) desc, word),
    word,
    0
from piece_count
anti join known using (word)
group by word;

insert into new_spelling
select side, word_id, spelling, piece_count.count, line_initial, clings_left, clings_right
from piece_count
inner join (from model.coded.word where side = $side) using (word);
