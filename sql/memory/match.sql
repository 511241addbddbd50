-- The translation memory is the loaded pairs themselves.

-- memory/index: A key for each way in which a pair can be asked for.
create or replace temp table memory_key as
select text_key(source_text) as key, line
from model.coded.sentence
where parallel and regexp_matches(target_text, '\S')
union all
select text_key(source), line from model.coded.message where contains(source, '<g:');

-- memory/hits: The pairs that have a batch's texts. Returns their number.
create or replace temp table memory_hit as
select number, line from memory_key inner join (select number, text_key(text::varchar) as key from batch_query) using (key);

-- memory/exact: For each text, the hit that answers it. A plural must match, if one is asked for.
-- Then the same context counts most, then the newest load, then the same spaces and id.
with pair as (
    select line, corpus_id, id, source_text, source as exact, message.context, message.plural
    from (select line, corpus_id, id, source_text from model.coded.sentence where parallel and line in (select line from memory_hit))
    left join model.coded.message using (line)
)

select number, line
from memory_hit
inner join batch_query as query using (number)
inner join pair using (line)
where query.plural = '' or query.plural = pair.plural
qualify row_number() over (
    partition by number
    order by
        coalesce(pair.context, '') = query.context or query.context != '' and pair.id = query.context desc,
        corpus_id desc,
        coalesce(pair.plural, '') = query.plural desc,
        coalesce(exact, source_text) = text desc,
        coalesce(pair.id, '') = query.id desc,
        line desc
) = 1;

-- memory/pairs: All that is known of a batch's pairs.
select line, corpus.name, file_line, source_text, target_text, message.* exclude (line)
from (
    select line, corpus_id, file_line, source_text, target_text
    from model.coded.sentence
    where parallel and line in (select line from batch_line)
)
inner join model.coded.corpus using (corpus_id)
left join model.coded.message using (line);

-- memory/sources: The source words of a range of pairs, each pair after minus its line number.
select unnest([-line] || source) as value
from model.coded.sentence
where parallel and line between $first and $last and len(source) between 1 and $longest and len(target) > 0;

-- memory/plural_rule: The rule of the newest catalogue that had one.
select rule, len(forms) from model.coded.message where rule is not null order by line desc limit 1;
