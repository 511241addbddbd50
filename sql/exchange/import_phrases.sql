-- exchange/phrases_in_begin: Room for the lines of a Moses table.
create or replace temp table parsed (line bigint, source varchar, target varchar, written varchar, scores float[], counts integer[], is_rule boolean);

-- exchange/phrases_in_lines: Parse lines of: source ||| target ||| scores [||| links ||| counts].
insert into parsed
select
    line,
    as_loaded(array_to_string(fields(parts[1]), ' '), 'source', $keep_case, $dotless, $version),
    as_loaded(array_to_string(fields(parts[2]), ' '), 'target', $keep_case, $dotless, $version),
    from_moses(array_to_string(fields(parts[2]), ' ')),
    [try_cast(score as float) for score in fields(parts[3])],
    [nullif(try_cast(try_cast(count as double) as integer), 0) for count in fields(parts[5])],
    regexp_matches(parts[1], '\S\s+\[\p{Lu}\S*\]\s*$')
        and regexp_matches(parts[2], '\S\s+\[\p{Lu}\S*\]\s*$')
from (select line, string_split(text, '|||') as parts from batch_text where trim(text) != '');

-- exchange/phrases_in_check: The first line that is not an entry with one of these numbers of
-- scores.
select line, 'not two phrases and ' || array_to_string($sizes, ' or ') || ' probabilities'
from parsed
where (
    source != '' and target != '' and list_contains($sizes, list_count(scores))
    and list_count(scores) = len(scores) and list_min(scores) >= 0 and list_max(scores) < 1000
) is not true
union all
select 1, 'no entries' where not exists (from parsed)
order by 1
limit 1;

-- exchange/first_rule: In a hierarchical table, both sides of every line end in a label such as [X].
select min(line) from parsed having bool_and(is_rule);

-- exchange/reordering_in_matches: How many phrase pairs the reordering table has, and of how many.
select
    (select count(*) from model.coded.phrase_pair semi join parsed using (source, target)),
    count(*)
from model.coded.phrase_pair;

-- exchange/phrases_in_words: The words of the table just read.
insert into new_word
select distinct 'source', word, word
from (select unnest(string_split(source, ' ')) as word from parsed);

insert into new_word
select distinct 'target', unnest(string_split(target, ' ')), unnest(string_split(written, ' '))
from parsed;

-- exchange/phrases_in_finish: Store the table. A fifth score is Moses's constant phrase penalty. Of
-- entries that differ only in case, the likeliest stays. Until a reordering table is imported, all
-- orientations are alike.
delete from model.coded.phrase_pair;

insert into model.coded.phrase_pair
select
    source, target, counts[3], scores[1], scores[2], scores[3], scores[4], 1 / 3, 1 / 3, 1 / 3, 1 / 3,
    counts[2], counts[1], null, null
from parsed
qualify row_number() over (partition by source, target order by scores[3] desc, line) = 1
order by source, target;

select count(*), max(len(string_split(source, ' '))) from model.coded.phrase_pair;

-- exchange/reordering_in_finish: Give each phrase pair its orientations: monotone, swap and
-- discontinuous, before and after.
create or replace temp table reordered as
with orientations as (
    select source, target, arg_min(scores, line) as scores from parsed group by source, target
)

select phrase_pair.* replace (
    coalesce(scores[1], previous_monotone) as previous_monotone,
    coalesce(scores[2], previous_swap) as previous_swap,
    coalesce(scores[4], next_monotone) as next_monotone,
    coalesce(scores[5], next_swap) as next_swap
)
from model.coded.phrase_pair
left join orientations using (source, target);

delete from model.coded.phrase_pair;

insert into model.coded.phrase_pair from reordered order by source, target;
