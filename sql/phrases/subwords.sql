-- Subwords: see smtdb/_models/phrases/subwords.py.

-- phrases/word_links: How often each source word is linked to each target word, if both are letters.
-- Some of the words that were seen once are held out.
create or replace temp table source_type as
with capitals as (
    select word_id, bool_and(spelling != lower(spelling)) as is_capital
    from model.coded.spelling
    where side = 'source'
    group by word_id
)

select
    word_id as f,
    word,
    paired_word.count as c_f,
    log2(1 + c_f) as weight,
    is_capital,
    c_f = 1
        and row_number() over (partition by c_f order by md5(word)) <= least($most, count(*) over (partition by c_f) / 5) as is_held_out
from model.coded.word
inner join model.coded.paired_word using (side, word_id)
inner join capitals using (word_id)
where side = 'source' and is_spelt(word) and length(word) <= $longest_word;

create or replace temp table word_link as
select f, e, target.word as target, lexicon.count / c_f as p
from lexicon
inner join source_type using (f)
inner join model.coded.word as target on side = 'target' and word_id = e
where is_spelt(target.word) and p >= 0.05;

-- phrases/held_out: Those words, and what they were linked to.
select word, string_agg(target, ' ' order by target), is_capital
from source_type
inner join word_link using (f)
where is_held_out
group by word, is_capital
order by word;

-- phrases/subwords: The four likeliest translations of each subword. A trial learns from the other
-- words, and needs only the subwords that the held-out ones have.
create or replace temp table part as
with tried as (
    select unnest(pieces(word, $shortest)) as subword from source_type where is_held_out
),

parts as (
    select distinct f, weight, unnest([word[:n], word[-n:]]) as subword
    from (
        select f, word, weight, unnest(range($shortest, length(word) + 1)) as n
        from source_type
        where not ($is_trial and is_held_out)
    )
)

from parts where not $is_trial or subword in (from tried);

create or replace temp table part_total as
select subword, exact_sum(weight) + 32 / length(subword) ** 2 as total from part group by subword;

create or replace temp table part_link as
select subword, e, exact_sum(weight * p) as count
from part
inner join word_link using (f)
group by subword, e;

select subword, e, word, (part_link.count / total)::float as p
from part_link
inner join part_total using (subword)
inner join model.coded.word on side = 'target' and word_id = e
where p > 0.08
qualify row_number() over (partition by subword order by p desc, word) <= 4
order by subword, p desc, word;

-- phrases/save_subwords: Copy them to the model file.
insert into model.coded.subword select $model_id, subword, e, p from subwords;
