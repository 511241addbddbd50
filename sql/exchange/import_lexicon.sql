-- exchange/lexicon_in_begin: Room for the lines of a lexical table.
create or replace temp table parsed (line bigint, f varchar, e varchar, p double);

-- exchange/lexicon_in_lines: Parse lines of: word, the word that it is given, probability. Moses
-- writes NULL for no word.
insert into parsed
select
    line,
    if(parts[1] = 'NULL', null, as_loaded(parts[1], $f_side, $keep_case, $dotless, $version)),
    if(parts[2] = 'NULL', null, as_loaded(parts[2], $e_side, $keep_case, $dotless, $version)),
    if(len(parts) = 3, try_cast(parts[3] as double), null)
from (select line, fields(text) as parts from batch_text)
where len(parts) > 0;

-- exchange/lexicon_in_check: The first line that is not an entry.
select line, 'not two words and a probability' from parsed where (p between 0 and 1) is not true
union all
select 1, 'no entries' where not exists (from parsed)
order by 1
limit 1;

-- exchange/lexicon_in_words: The words of the table just read.
insert into new_word
select $f_side, f, f from parsed where f is not null
union
select $e_side, e, e from parsed where e is not null;

-- exchange/lexicon_in_finish: Store the table as a model's t.
insert into model.coded.t
select $model_id, generated.word_id as f_id, coalesce(given.word_id, null_word()) as e_id, max(p)
from parsed
inner join (from model.coded.word where side = $f_side) as generated on generated.word = f
left join (from model.coded.word where side = $e_side) as given on given.word = e
group by f_id, e_id
order by f_id, e_id;
