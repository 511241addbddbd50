-- A lesson is an encoder's view of one pair. It names the pair by a key, and keeps none of its text.

-- teacher/sample: The pairs with the lowest keys, each once. They stay much the same as a corpus grows.
create or replace temp table lesson_sample as
with keyed as (
    select line, pair_key(generated, given) as key, len(generated) + len(given) as tokens
    from usable_pairs(false, $longest)
),

lowest as (
    select key, min(line) as line, any_value(tokens) as tokens
    from keyed
    where key::double <= $share * 2 ** 128
    group by key
    order by key
    limit $most_pairs
)

select key, line
from lowest
qualify sum(tokens) over (order by key) <= $most_tokens;

select count(*) as pairs, bit_xor(key)::varchar as digest from lesson_sample;

-- teacher/unseen: Those that this teacher has not seen yet.
select key::varchar as key, source_text as source, target_text as target
from (from model.coded.sentence where parallel)
inner join lesson_sample using (line)
where not ($is_same_teacher and key in (select key from model.coded.lesson))
order by key;

-- teacher/seen: A batch of them, with its view.
select key, cells from batch_key positional join batch_cells;

-- teacher/keep: Forget the lessons that are another teacher's, or no longer in the sample,
delete from model.coded.lesson where not ($is_same_teacher and key in (select key from lesson_sample));

-- teacher/save: and store the new ones.
insert into model.coded.lesson select key::uhugeint, cells from seen order by all;

-- teacher/clear: Forget them all.
delete from model.coded.lesson;

-- teacher/usable: The lessons whose pairs training uses, but for those that a user has corrected.
create temp table usable_lesson as
with loaded as (
    select pair_key(generated, given) as key, generated as source, given as target
    from usable_pairs(false, $longest)
),

taught as (
    select distinct key, source, target
    from loaded
    semi join model.coded.lesson using (key)
    anti join model.coded.gold using (source, target)
)

select row_number() over (order by key) - 1 as number, source, target, cells
from taught
inner join model.coded.lesson using (key);

select len(source) * (len(target) + 1) as cells from usable_lesson order by number;

-- teacher/usable_range: A range of them.
select source, target, cells
from usable_lesson
where number >= $first and number < $after
order by number;
