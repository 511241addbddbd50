-- Store a batch of lines.
insert into model.coded.sentence
select
    $corpus_id,
    $parallel,
    line,
    file_line,
    nullif(id, ''),
    if($parallel, source, null),
    target,
    if($parallel, source_text, null),
    target_text
from batch_lines
positional join batch_ids;
