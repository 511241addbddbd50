-- Give ids to the batch's new words, the commonest first, and note how each word was written.
-- Reads piece, and form_count: how often each form occurs, and how often it opens a line.
-- Returns the word id of every piece.
insert into known
select
    word,
    (select unknown_word() + count(*) from known)
    + row_number() over (order by sum(count) desc, word)
from piece
anti join known using (word)
inner join form_count using (form_id)
group by word;

create or replace temp table coded_piece as
select form_id, place, word_id, spelling, clings_left, clings_right
from known
inner join piece using (word);

insert into seen_spelling
select
    word_id,
    spelling,
    count,
    if(place = 1, line_initial, 0),
    if(clings_left, count, 0),
    if(clings_right, count, 0)
from coded_piece
inner join form_count using (form_id);

select form_id, word_id from coded_piece order by form_id, place;
