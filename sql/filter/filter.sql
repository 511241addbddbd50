-- What `filter` needs to know of the corpus.

-- filter/words: A range of one side's words, with their counts there and on the other side,
-- and whether they are ever written without a capital.
with own as (
    select word_id, word, paired_word.count as own
    from model.coded.word
    inner join model.coded.paired_word using (side, word_id)
    where side = $side and word_id between $first and $last
),

other as (
    select word, paired_word.count as other
    from (from model.coded.word semi join own using (word))
    inner join model.coded.paired_word using (side, word_id)
    where side != $side
)

select
    word_id,
    own,
    coalesce(other, 0) as other,
    regexp_matches(word, '\pL') and not regexp_matches(word, '^<.*>$') as is_word,
    word_id in (
        select word_id from model.coded.spelling
        where side = $side and word_id between $first and $last and count > 0 and spelling = lower(spelling)
    ) as is_lower
from own
left join other using (word);

-- filter/totals: The number of tokens on that side, and on the other.
select
    coalesce(sum(count) filter (side = $side), 0)::double,
    coalesce(sum(count) filter (side != $side), 0)::double
from model.coded.paired_word;

-- filter/on_other_side: The counts there of words that this side lacks.
select number, count
from (select number, side, word_id from model.coded.word inner join batch_word using (word) where side != $side)
inner join model.coded.paired_word using (side, word_id);

-- filter/sample: About one in $every of the pairs, in a random order.
select source_text as source, target_text as target
from model.coded.sentence
where
    parallel
    and (line * 2654435761 >> 12) % $every = 0
    and least(len(source), len(target)) > 0
    and greatest(len(source), len(target)) <= 200
group by source_text, target_text
order by md5(source_text || target_text);

-- filter/begin_keys: Room for a hash of each pair that is filtered.
create or replace temp table pair_hash (line bigint, key ubigint);

-- filter/add_keys: A batch of them.
insert into pair_hash from batch_key;

-- filter/find_repeats: The pairs that have come before.
create or replace temp table first_line as
select key, min(line) as first
from pair_hash
group by key
having count(*) > 1;
create or replace temp table repeated as
select line
from pair_hash
inner join first_line using (key)
where line > first;
create or replace temp table repeated as from repeated order by line;
drop table pair_hash;
drop table first_line;

-- filter/repeats: A range of those.
select line from repeated where line between $first and $last;
