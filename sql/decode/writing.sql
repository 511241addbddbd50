-- decode/spellings: Each word's usual spelling inside a line, and how often it clings to its
-- neighbours. A word seen only at the start of lines may owe its capital to that.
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

-- decode/writing_habits: Does the target text open its lines with a capital? Has it capitals at
-- all? Does it put a space before . and , ?
with letters as (
    select *, regexp_matches(spelling, '^\p{Lu}') as is_upper, regexp_matches(spelling, '^\p{Ll}') as is_lower
    from model.coded.spelling
    where side = 'target'
)

select
    coalesce(sum(line_initial * (is_upper::int - is_lower::int)) > 0, false),
    coalesce(bool_or(is_upper and count > 0), false),
    coalesce(sum(count - 2 * clings_left) filter (spelling in ('.', ',')) > 0, false)
from letters;
