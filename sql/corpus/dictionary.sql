-- corpus/begin_dictionary: Room for a dictionary's pairs of words.
create or replace temp table collected (line bigint, source varchar, target varchar, count double);

-- corpus/add_entries: Collect a batch of them.
insert into collected from entry;

-- corpus/dictionary_digest: A hash of the entries, and the number of lines whose words the corpus has.
create or replace temp table entries as
select source, target, max(count) as count
from collected
group by all;

with known as (from model.coded.word semi join model.coded.paired_word using (side, word_id))

select
    (select bit_xor(md5_number_lower(concat_ws(' ', source, target, count)))::varchar from entries),
    count(distinct line)
from collected
semi join (select word as source from known where side = 'source') using (source)
semi join (select word as target from known where side = 'target') using (target);

-- corpus/save_dictionary: Store them in place of any others.
delete from model.coded.dictionary_entry;
insert into model.coded.dictionary_entry from entries order by all;
