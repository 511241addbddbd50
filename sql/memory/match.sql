-- The translation memory is the loaded pairs themselves.

-- memory/saved: The translations that users have saved, and that the database has taken in.
select
    line,
    file_line,
    coalesce(older_pair.age, arrival.age) as age,
    coalesce(message.source, source_text) as source,
    coalesce(message.target, target_text) as target,
    context,
    plural,
    forms
from model.coded.sentence
semi join (from model.coded.corpus where name = $saved and parallel) using (corpus_id)
inner join model.coded.arrival using (corpus_id)
left join model.coded.older_pair using (line)
left join model.coded.message using (line)
order by age, line;

-- memory/index: A key for each way in which any other pair can be asked for.
create or replace temp table memory_key as
with loaded as not materialized (
    select line, source_text, target_text
    from model.coded.sentence
    semi join (from model.coded.corpus where name != $saved) using (corpus_id)
    where parallel
)

select text_key(source_text) as key, line
from loaded
where regexp_matches(target_text, '\S')
union all
select text_key(message.source), line
from model.coded.message
inner join loaded using (line)
where text_key(message.source) != text_key(source_text);

-- memory/hits: The pairs that have a batch's texts. Returns their number.
create or replace temp table memory_hit as
select number, line
from memory_key
inner join (select number, text_key(text::varchar) as key from batch_query) using (key);

-- memory/exact: For each text, the pair that answers it, and whether a person should look at that.
-- A plural must match, if one is asked for. The same context counts most, then the database's own
-- region, then the newest load, then the same spaces and id, and then the most pairs.
with pair as (
    select
        line, id, source_text, source as exact, message.context, message.plural, is_foreign, files,
        hash(text_key(target_text), forms) as translation,
        coalesce(older_pair.age, arrival.age) as age
    from (
        select line, corpus_id, id, source_text, target_text
        from model.coded.sentence
        where parallel and line in (select line from memory_hit)
    )
    inner join model.coded.arrival using (corpus_id)
    inner join (select corpus_id, count(*) as files from model.coded.corpus_file group by corpus_id) using (corpus_id)
    left join model.coded.older_pair using (line)
    left join model.coded.message using (line)
),

suitable as (
    select
        number,
        pair.*,
        count(distinct coalesce(pair.context, '')) over (partition by number) as contexts,
        2 * (coalesce(pair.context, '') = query.context or query.context != '' and coalesce(pair.id, '') = query.context)::int
        + (not is_foreign)::int as fit,
        4 * (coalesce(pair.plural, '') = query.plural)::int
        + 2 * (coalesce(exact, source_text) = text)::int
        + (coalesce(pair.id, '') = query.id)::int as detail
    from memory_hit
    inner join batch_query as query using (number)
    inner join pair using (line)
    where query.plural = '' or query.plural = pair.plural
    qualify fit = max(fit) over (partition by number)
),

candidate as (
    select
        number,
        max((age, detail, line)) as best,
        min(age) as first_age,
        sum(files) as votes,
        bool_or(is_foreign) as is_foreign,
        max(contexts) as contexts,
        max(fit) >= 2 as is_in_context
    from suitable
    group by number, translation
)

-- It is in doubt if a rival is as good, or if it brings back a translation that had been replaced.
select
    number,
    best[3] as line,
    is_foreign
    or count(*) over (partition by number, best[1], best[2]) > 1
    or first_age < max(first_age) over (partition by number) as is_in_doubt,
    if(is_foreign, 0, best[1]) as age,
    is_in_context,
    contexts
from candidate
qualify row_number() over (partition by number order by best[1] desc, best[2] desc, votes desc, best[3] desc) = 1;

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

-- memory/every_pair: The memory without what was saved, oldest first. A message has its own line breaks, but no numbered codes.
with message as (
    select line, source, target
    from model.coded.message
    where not contains(source || target, '<g:')
)

select
    line,
    coalesce(message.source, source_text) as source,
    coalesce(message.target, target_text) as target,
    coalesce(id, '') as id
from model.coded.sentence
semi join (from model.coded.corpus where name != $saved) using (corpus_id)
left join message using (line)
where parallel and regexp_matches(source_text, '\S') and regexp_matches(target_text, '\S')
order by line;

-- memory/plural_rule: The rule of the newest catalogue that had one.
select rule, len(forms) from model.coded.message where rule is not null order by line desc limit 1;
