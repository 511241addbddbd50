-- corpus/begin_words: Working copies of one side's words and spellings, which change as text comes
-- and goes. Batch 0 is what was there before.
create temp table known as
select word, word_id, count as old_count
from model.coded.word
where side = $side;

create temp table seen_spelling as
select 0 as batch, * exclude (side) from model.coded.spelling where side = $side;

-- corpus/add_words: Give ids to a batch's new words, the commonest first, and note how each word was
-- written. The counts in `piece` are negative for text that is going. Returns each piece's id.
insert into known (word, word_id)
select
    word,
    (select unknown_word() + count(*) from known)
    + row_number() over (order by sum(count) desc, word)
from piece
anti join (from known semi join piece using (word)) using (word)
group by word;

create or replace temp table coded_piece as
select piece.*, word_id from known inner join piece using (word);

insert into seen_spelling
select $batch, word_id, spelling, count, line_initial, clings_left, clings_right from coded_piece;

select number, word_id from coded_piece;

-- corpus/finish_words: Store one side's spellings and words, with their counts. A word that has gone
-- keeps its spellings, for the models that still have it. An array for each id would lie outside
-- DuckDB's memory limit.
reset perfect_ht_threshold;

delete from model.coded.spelling where side = $side;

insert into model.coded.spelling
select $side, word_id, spelling, sum(count), sum(line_initial), sum(clings_left), sum(clings_right)
from seen_spelling
group by word_id, spelling
order by word_id, spelling;

create temp table total as
select word_id, sum(count)::bigint as total
from model.coded.spelling
where side = $side
group by word_id;

delete from model.coded.spelling
where side = $side and count = 0 and word_id in (select word_id from total where total > 0);

delete from model.coded.word where side = $side;

insert into model.coded.word
select $side, word_id, word, case when total > 0 or old_count = 0 then total end
from known
inner join total using (word_id)
order by word_id;

-- corpus/unspaced_words: The list by which one side's text is cut where it has no spaces.
select word, cost from model.coded.unspaced_word where side = $side;

-- corpus/add_unspaced_words: More words for it.
insert into model.coded.unspaced_word select $side, word, cost from batch_word order by word;

-- corpus/finish_paired_words: Likewise for parallel text. New words rank as they would get their
-- ids if there were no other text.
create temp table by_batch as
select word_id, batch, sum(count)::bigint as count from seen_spelling where batch > 0 group by all;

create temp table changes as
select word_id, sum(count)::bigint as change, min(batch) as batch, arg_min(count, batch) as first_count
from by_batch
group by word_id;

create temp table paired as
with old as not materialized (from model.coded.paired_word where side = $side)

select word_id, rank, count + coalesce(change, 0) as count from old left join changes using (word_id)
union all
select
    word_id,
    (select coalesce(max(rank), unknown_word()) from old) + row_number() over (order by batch, first_count desc, word),
    change
from known
inner join (from changes anti join old using (word_id)) using (word_id);

delete from model.coded.paired_word where side = $side;
insert into model.coded.paired_word select $side, * from paired where count > 0 order by word_id;
