-- Links that the user has corrected.

-- gold/begin: Room for them as they are read, and for their words that the vocabulary lacks.
create or replace temp table read_gold (number bigint, key uhugeint, source varchar, target varchar, links varchar, is_saved boolean);
create or replace temp table new_word (side varchar, word varchar, spelling varchar);

-- gold/note_words: A batch of such words.
insert into new_word select $side, word, spelling from batch_word;

-- gold/collect: A batch of pairs.
insert into read_gold select number, pair_key(source_key, target_key), source, target, links, is_saved
from batch_gold;

-- gold/summary: Of a pair that is given twice, the later holds. Returns a hash of them all, their
-- number, how many of them were saved, and how many have no links, were given differently, and are
-- stored now but not among them.
create or replace temp table new_gold as
select row_number() over (order by number) as pair, * exclude (number)
from read_gold
semi join (select max(number) as number from read_gold group by key) using (number);

select
    bit_xor(md5_number_lower(concat_ws(chr(9), source, target, links)))::varchar,
    count(*),
    count(*) filter (is_saved),
    count(*) filter (links = ''),
    (select count(distinct key) from read_gold anti join new_gold using (key, links)),
    (select count(*) from model.coded.gold anti join new_gold using (key))
from new_gold;

-- gold/clear: Forget those from before.
delete from model.coded.gold;
delete from model.coded.saved_gold;

-- gold/collected_text: A range of the new pairs, to tokenise,
select source, target from new_gold where pair between $first and $last order by pair;

-- gold/save: and then to store.
insert into model.coded.gold
select pair, key, batch_ids.source, batch_ids.target, own.source, own.target, links
from (from new_gold where pair between $first and $last order by pair) as own
positional join batch_ids;

insert into model.coded.saved_gold select key
from new_gold
where is_saved and pair between $first and $last;

-- gold/stored: A range of the stored pairs.
select source_text, target_text, links, key in (from model.coded.saved_gold)
from model.coded.gold
where pair between $first and $last
order by pair;

-- gold/saved_count: How many of them were saved one by one.
select count(*) from model.coded.saved_gold;

-- gold/matches: The pairs of a batch that have gold links: any, or only those that were saved.
select distinct row, source_text, target_text, links
from model.coded.gold
inner join (select row, pair_key(source, target) as key from batch_key) using (key)
where $from_files_too or key in (from model.coded.saved_gold)
order by row;
