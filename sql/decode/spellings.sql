-- Each word's usual spelling inside a line, and how often it clings to its neighbours.
-- A word seen only at the start of lines may owe its capital to that.
select
    word_id,
    word,
    if(
        sum(spelling.count) = sum(line_initial) and sum(line_initial) > 0 and min(spelling[2:] = word[2:]),
        word,
        first(spelling order by spelling.count - line_initial desc, spelling.count desc, spelling)
    ),
    sum(clings_left) / greatest(sum(spelling.count - line_initial), 1),
    sum(clings_right) / greatest(sum(spelling.count), 1)
from model.coded.spelling
semi join batch_word using (word_id)
inner join (select side, word_id, word from model.coded.word semi join batch_word using (word_id))
    using (side, word_id)
where side = 'target'
group by word_id, word;
