-- A pair corrects the older ones that have its source and its context, and another translation.

-- phrases/corrections: Each pair that corrects others, and their translations.
create or replace temp table source_key as
select hash(sentence.source, context) as key, line, coalesce(older_pair.age, arrival.age) as age
from model.coded.sentence
inner join model.coded.arrival using (corpus_id)
left join model.coded.older_pair using (line)
left join model.coded.message using (line)
where
    parallel
    and not is_foreign
    and least(len(sentence.source), len(sentence.target)) > 0
    and ((select count(*) > 1 from model.coded.corpus where parallel) or exists (from model.coded.older_pair));

create or replace temp table older as
with repeated as (
    select key, arg_max(line, (age, line)) as newest, max(age) as newest_age
    from source_key
    group by key
    having min(age) < newest_age
)

select newest, newest_age, line from source_key inner join repeated using (key) where age < newest_age;

drop table source_key;

select new.line, newest_age as age, new.source, new.target, old.target as old_target
from older
inner join model.coded.sentence as new on new.parallel and new.line = newest
inner join model.coded.sentence as old on old.parallel and old.line = older.line
where old.target != new.target;

-- phrases/repeats: How many times each of a shard's corrections counts: twice for each that it corrects.
select line, least(1 + 2 * count(*), 9) as times
from corrections
where line between $first and $last
group by line;

-- phrases/save_corrections: The translations of words that corrections have taken out more often than
-- pairs as new have kept them. A word that went is laid to the source word that likeliest gave it.
--   p = (kept + doubt) / (removed + kept + doubt), where the doubt grows with the pair's count.
create or replace temp table removal as
with met as (
    select line, age, e, unnest(list_distinct(source)) as f
    from (
        select distinct
            line,
            age,
            source,
            unnest([e for e in old_target if not list_contains(target, e)]) as e
        from corrections
    )
),

word_pair as (
    select f, e, phrase_pair.count as c, p_source * p_target as strength
    from (select distinct f, e from met)
    inner join model.coded.word as source_word on source_word.side = 'source'
        and source_word.word_id = f
    inner join model.coded.word as target_word on target_word.side = 'target'
        and target_word.word_id = e
    inner join model.coded.phrase_pair on source = source_word.word and target = target_word.word
),

blamed as (
    from met inner join word_pair using (f, e)
    qualify row_number() over (partition by line, e order by strength desc, f) = 1
)

select f, e, c, min(age) as since, count(*) as removed from blamed group by f, e, c;

insert into model.coded.correction
with newer as (
    select coalesce(older_pair.age, arrival.age) as age, target, unnest(list_distinct(source)) as f
    from model.coded.sentence
    inner join model.coded.arrival using (corpus_id)
    left join model.coded.older_pair using (line)
    where parallel and corpus_id >= (select min(since) from removal)
),

still as (
    select f, e, count(*) as uses from newer inner join removal using (f)
    where age >= since and list_contains(target, e)
    group by f, e
),

counted as (select f, e, removed, coalesce(uses, 0) as kept, greatest(1, sqrt(c) / 10) as doubt from removal left join still using (f, e))

select $model_id, f, e, removed, kept, (kept + doubt) / (removed + kept + doubt)
from counted
where removed > kept
order by f, e;
