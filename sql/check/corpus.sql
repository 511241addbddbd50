-- What the checks need to know of the corpus.

-- check/words: A range of one side's words, with their counts there and on the other side.
with this_side as (
    select word_id, word, paired_word.count as here
    from model.coded.word
    inner join model.coded.paired_word using (side, word_id)
    where side = $side and word_id between $first and $last
),

other_side as (
    select word, paired_word.count as there
    from (from model.coded.word semi join this_side using (word))
    inner join model.coded.paired_word using (side, word_id)
    where side != $side
)

select word_id, here, coalesce(there, 0) as there, is_word(word) as is_word
from this_side
left join other_side using (word);

-- check/totals: The number of tokens on that side, and on the other.
select
    coalesce(sum(count) filter (side = $side), 0)::double,
    coalesce(sum(count) filter (side != $side), 0)::double
from model.coded.paired_word;

-- check/on_other_side: The counts there of words that this side lacks.
select number, count
from (select number, side, word_id from model.coded.word inner join batch_word using (word) where side != $side)
inner join model.coded.paired_word using (side, word_id);

-- check/places: Where a range of the loaded pairs were in their files.
select file_line, coalesce(id, '') as id
from model.coded.sentence
where parallel and line between $first and $last
order by line;

-- check/sample: Up to $most pairs, each with words that no other has. Their words alone choose them.
create or replace temp table sampled as
select key, min(line) as line
from memory.corpus_wording
where key <= $last_key
group by key;

select source_text as source, target_text as target
from (from model.coded.sentence where parallel and greatest(len(source), len(target)) <= $longest)
inner join sampled using (line)
order by key
limit $most;
