-- corpus/next_load: The id and the first line of the next corpus.
select
    coalesce(max(corpus_id), 0) + 1 as corpus_id,
    coalesce(sum(lines) filter (parallel = $parallel), 0)::bigint + 1 as first_line
from model.coded.corpus;

-- corpus/add_loads: Record the corpora of one command, which are all of one age.
insert into model.coded.corpus select corpus_id, $parallel, name, hash, first_line, lines
from batch_corpus;
insert into model.coded.arrival select corpus_id, $age, is_foreign from batch_corpus;

-- corpus/add_files: Record the files that hold them. Paths come as JSON.
insert into model.coded.corpus_file
select
    corpus_id,
    name,
    from_json(paths::varchar, '["varchar"]'),
    from_json(relative_paths::varchar, '["varchar"]')
from batch_file;

-- corpus/remove_files: Forget some of them. A corpus takes the name of a file that still holds it.
delete from model.coded.corpus_file using batch_file
where
    corpus_file.corpus_id = batch_file.corpus_id
    and corpus_file.paths = from_json(batch_file.paths::varchar, '["varchar"]');

update model.coded.corpus
set name = remaining.names[1]
from (select corpus_id, list(name order by name) as names from model.coded.corpus_file group by corpus_id) as remaining
where corpus.corpus_id = remaining.corpus_id and not list_contains(remaining.names, corpus.name);

-- corpus/add_sentences: Store a batch of lines.
insert into model.coded.sentence
select
    corpus_id,
    $parallel,
    line,
    file_line,
    nullif(id, ''),
    if($parallel, source, null),
    target,
    if($parallel, source_text, null),
    target_text
from batch_lines
positional join batch_text;

-- corpus/add_messages: Store what some of those lines have besides, from JSON.
insert into model.coded.message
select
    line,
    unnest(from_json(message::varchar, '{"source": "varchar", "target": "varchar", "context": "varchar", "plural": "varchar", "forms": ["varchar"], "rule": "varchar"}'))
from batch_message;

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

delete from model.coded.message using shift
where parallel and goes and line - first_line between 0 and lines - 1;
update model.coded.message set line = line - gap
from shift
where parallel and gap > 0 and line - first_line between 0 and lines - 1;

delete from model.coded.older_pair using shift
where parallel and goes and line - first_line between 0 and lines - 1;
update model.coded.older_pair set line = line - gap
from shift
where parallel and gap > 0 and line - first_line between 0 and lines - 1;

delete from model.coded.sentence where corpus_id in (select corpus_id from shift where goes);
delete from model.coded.arrival where corpus_id in (select corpus_id from shift where goes);
delete from model.coded.corpus where corpus_id in (select corpus_id from shift where goes);

update model.coded.sentence set line = line - gap
from shift
where sentence.corpus_id = shift.corpus_id and gap > 0;
update model.coded.corpus set first_line = corpus.first_line - gap
from shift
where corpus.corpus_id = shift.corpus_id;

-- corpus/links_digest: The number of supplied links, and a hash that shows when they change.
select count(*), coalesce(bit_xor(md5_number_lower(concat_ws(' ', line, source, target))), 0)::varchar
from model.coded.link;

-- corpus/parquet: Each row of a Parquet file as a line of JSON.
select to_json(whole_row_of_corpus)::varchar
from read_parquet($file, hive_partitioning = false) as whole_row_of_corpus;

-- corpus/begin_rows: Room for the numbers of some of a Parquet file's rows.
create temp table chosen_row (chosen_number bigint, reasons varchar);

-- corpus/add_rows: A batch of them.
insert into chosen_row select number, reasons from batch_row;

-- corpus/copy_rows: Write those rows to a new file, with all their columns, and perhaps their reasons.
copy (
    select columns(lambda name: name not in ('chosen_number', 'file_row_number') and (name != 'reasons' or $with_reasons))
    from read_parquet($file, hive_partitioning = false, file_row_number = true)
    inner join chosen_row on chosen_number = file_row_number + 1
    order by chosen_number
) to $path (format parquet);

-- corpus/json_to_parquet: JSON Lines as Parquet. All their values are text, even those that look like dates.
copy (
    from read_json($file, format = 'newline_delimited', maximum_depth = 1, hive_partitioning = false)
    select json_extract_string(columns(*), '$') as '\0'
) to $path (format parquet);
