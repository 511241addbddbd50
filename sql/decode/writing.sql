-- decode/spellings: Each word's usual spelling inside a line, and how often it clings to its
-- neighbours. A word seen only at the start of lines may owe its capital to that.
select
    word_id,
    word,
    if(
        sum(spelling.count) = sum(line_initial) and sum(line_initial) > 0
        and min(replace(spelling[2:], '’', '''') = word[2:]),
        word[1] || first(spelling[2:] order by spelling.count desc, spelling),
        first(spelling order by spelling.count - line_initial desc, spelling.count desc, spelling)
    ),
    sum(clings_left) / greatest(sum(spelling.count - line_initial), 1),
    sum(clings_right) / greatest(sum(spelling.count), 1)
from model.coded.spelling
semi join batch_word using (word_id)
inner join (select side, word_id, word from model.coded.word semi join batch_word using (word_id))
    using (side, word_id)
where side = $side
group by word_id, word;

-- decode/writing_habits: Does the target text open its lines with a capital? Has the source any
-- capitals? Does the target put a space before . and , ? Is its capital of i more often İ than I?
with letters as (
    select
        *,
        regexp_matches(spelling, '^\p{Lu}') as is_upper,
        regexp_matches(spelling, '^\p{Ll}') as is_lower
    from model.coded.spelling
)

select
    coalesce(sum(line_initial * (is_upper::int - is_lower::int)) filter (side = 'target') > 0, false),
    coalesce(bool_or(is_upper and count > 0 and side = 'source'), false),
    coalesce(sum(count - 2 * clings_left) filter (side = 'target' and spelling in ('.', ',')) > 0, false),
    coalesce(sum(count * ((spelling[1] = 'İ')::int - (spelling[1] = 'I')::int)) filter (side = 'target') > 0, false)
from letters;

-- decode/spaces: The kind of space that the target text most often puts before each of these marks,
-- and after «.
with spaced as (
    select unnest(regexp_extract_all(target_text, '\p{Zs}[' || $marks || ']|«\p{Zs}')) as found
    from model.coded.sentence
    where line <= 20000
),

counted as (
    select
        regexp_extract(found, '\P{Zs}') as mark,
        regexp_extract(found, '\p{Zs}') as space,
        count(*) as count
    from spaced
    group by all
)

select mark, first(space order by count desc, space) from counted group by mark;
