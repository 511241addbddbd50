-- Store one side's spellings and words, with their counts.
delete from model.coded.spelling where side = $side;

insert into model.coded.spelling
select
    $side, word_id, spelling, sum(count), sum(line_initial), sum(clings_left), sum(clings_right)
from seen_spelling
group by word_id, spelling
order by word_id, spelling;

delete from model.coded.word where side = $side;

insert into model.coded.word
select side, word_id, word, sum(count)
from model.coded.spelling
inner join known using (word_id)
where side = $side
group by side, word_id, word
order by word_id;
