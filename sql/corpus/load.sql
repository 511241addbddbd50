-- corpus/add_load: Record a new corpus. Returns its id and its first line.
insert into model.coded.corpus
select
    coalesce(max(corpus_id), 0) + 1,
    $parallel,
    $name,
    $hash,
    coalesce(sum(lines) filter (parallel = $parallel), 0) + 1,
    $lines
from model.coded.corpus;

insert into model.coded.origin select max(corpus_id), $paths, $relative_paths from model.coded.corpus;

select corpus_id, first_line from model.coded.corpus order by corpus_id desc limit 1;

-- corpus/add_sentences: Store a batch of lines.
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

-- corpus/add_messages: Store what some of those lines have besides, from JSON.
insert into model.coded.message
select line, unnest(from_json(message::varchar, '{"source": "varchar", "target": "varchar", "context": "varchar", "plural": "varchar", "forms": ["varchar"], "rule": "varchar"}'))
from batch_message;

-- corpus/begin_comparing: Room for a hash of each line of a file that was loaded before.
create or replace temp table new_line (key ubigint);

-- corpus/compare: Add a batch of them.
insert into new_line select hash(source::varchar, target::varchar) from batch_lines;

-- corpus/still_there: How many of an earlier load's lines the file has, and of how many.
with old_line as not materialized (
    select hash(coalesce(source_text, ''), target_text) as key
    from model.coded.sentence
    where corpus_id = $corpus_id and len(target) > 0
)

select (select count(*) from old_line semi join new_line using (key)), (select count(*) from old_line);

-- corpus/remove: Delete these loads, and close the gaps that they leave in the lines' numbers.
create or replace temp table shift as
select
    *,
    list_contains($corpus_ids::int[], corpus_id) as goes,
    sum(if(goes, lines, 0)) over (partition by parallel order by corpus_id)::int as gap
from model.coded.corpus;

create or replace temp table kept_link as
select line - gap as line, source, target
from model.coded.link
asof join (from shift where parallel) on line >= first_line
where not goes;

delete from model.coded.link;
insert into model.coded.link from kept_link order by all;

delete from model.coded.message using shift where parallel and goes and line - first_line between 0 and lines - 1;
update model.coded.message set line = line - gap from shift where parallel and gap > 0 and line - first_line between 0 and lines - 1;

delete from model.coded.sentence where corpus_id in (select corpus_id from shift where goes);
delete from model.coded.origin where corpus_id in (select corpus_id from shift where goes);
delete from model.coded.corpus where corpus_id in (select corpus_id from shift where goes);

update model.coded.sentence set line = line - gap from shift where sentence.corpus_id = shift.corpus_id and gap > 0;
update model.coded.corpus set first_line = corpus.first_line - gap from shift where corpus.corpus_id = shift.corpus_id;

-- corpus/links_digest: The number of supplied links, and a hash that shows when they change.
select count(*), coalesce(bit_xor(md5_number_lower(concat_ws(' ', line, source, target))), 0)::varchar
from model.coded.link;

-- corpus/parquet: Each row of a Parquet file as a line of JSON.
select to_json(whole_row_of_corpus)::varchar from read_parquet($file, hive_partitioning = false) as whole_row_of_corpus;
