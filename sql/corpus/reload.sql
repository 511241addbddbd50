-- What becomes of a corpus when its file is loaded again.

-- corpus/begin_comparing: Room for a hash of each line of the files that are being loaded.
create or replace temp table new_line (file integer, key ubigint);

-- corpus/compare: Add a batch of them.
insert into new_line select file, hash(source::varchar, target::varchar) from batch_lines;

-- corpus/still_there: For each earlier load and a file at its path, how many of its lines the file has, and of how many.
with old_line as not materialized (
    select corpus_id, file, hash(coalesce(source_text, ''), target_text) as key
    from model.coded.sentence
    inner join batch_rival using (corpus_id)
    where len(target) > 0
),

kept as (select corpus_id, file, count(*) as lines from old_line semi join new_line using (file, key) group by all)

select corpus_id, file, coalesce(kept.lines, 0), every.lines
from (select corpus_id, file, count(*) as lines from old_line group by all) as every
left join kept using (corpus_id, file);

-- corpus/note_ages: How old the new pairs are that these earlier loads have too.
create or replace temp table known_age as
with earlier as (
    select hash(source_text, target_text) as key, coalesce(older_pair.age, arrival.age) as age
    from model.coded.sentence
    inner join model.coded.arrival using (corpus_id)
    left join model.coded.older_pair using (line)
    where parallel and corpus_id in (select unnest($corpus_ids::int[]))
)

select key, min(age) as age from earlier semi join new_line using (key) group by key;

-- corpus/inherit_ages: Give those ages to the pairs that have been loaded since.
insert into model.coded.older_pair
select line, age
from model.coded.sentence
inner join known_age on key = hash(source_text, target_text)
where parallel and corpus_id >= $first_corpus
order by line;

-- corpus/keep_removed: Set aside the lines of these loads that no new file has, and forget those that have come back.
-- Returns the number set aside.
delete from model.coded.removed_pair
where hash(coalesce(source, ''), target) in (select key from new_line);

insert into model.coded.removed_pair
select
    corpus.name,
    corpus.parallel,
    coalesce(older_pair.age, arrival.age),
    is_foreign,
    file_line,
    id,
    source_text,
    target_text,
    if(message.line is null, null, to_json(message)::varchar)
from (
    select * exclude (source, target), if(parallel, line, null) as pair_line
    from model.coded.sentence
    anti join new_line on key = hash(coalesce(source_text, ''), target_text)
    where corpus_id in (select unnest($corpus_ids::int[]))
        and len(target) > 0
        and coalesce(len(source), 1) > 0
) as leaving
inner join model.coded.corpus using (corpus_id)
inner join model.coded.arrival using (corpus_id)
left join model.coded.older_pair on older_pair.line = pair_line
left join model.coded.message on message.line = pair_line
order by corpus_id, leaving.line;

-- corpus/removed_names: The corpora that reloads have taken lines out of.
select name, parallel, bool_or(is_foreign) from model.coded.removed_pair group by all order by all;

-- corpus/removed_lines: Those lines of one corpus.
select file_line, coalesce(source, ''), target, coalesce(id, ''), message
from model.coded.removed_pair
where name = $name and parallel = $parallel;

-- corpus/restore_ages: Pairs that have been put back, as this corpus, are as old as they were.
insert into model.coded.older_pair
select line, min(age)
from model.coded.sentence
inner join model.coded.removed_pair on (source_text, target_text) = (removed_pair.source, removed_pair.target)
where sentence.parallel and corpus_id = $corpus_id and name = $name
group by line
order by line;

-- corpus/keep_ages: The first pairs of this corpus are as old as `batch_age` says.
insert into model.coded.older_pair
select first_line + place, age from batch_age cross join (from model.coded.corpus where corpus_id = $corpus_id);

-- corpus/forget_removed: They are gone for good, or have been put back.
delete from model.coded.removed_pair where name in (select unnest($names::varchar[]));
