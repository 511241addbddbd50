-- Store a batch of lines. Reads batch_lines, and source_token and target_token, whose `token`
-- holds a token's place in its high half and its word id in its low half.
insert into model.coded.sentence
with source_ids as (
    select line, [(x & 4294967295)::int for x in list_sort(list(token))] as source
    from source_token
    group by line
),

target_ids as (
    select line, [(x & 4294967295)::int for x in list_sort(list(token))] as target
    from target_token
    group by line
)

select
    $corpus_id,
    $parallel,
    $first_line + line,
    if($parallel, coalesce(source, []), null),
    coalesce(target, []),
    if($parallel, source_text, null),
    target_text
from batch_lines
left join source_ids using (line)
left join target_ids using (line)
order by line;
