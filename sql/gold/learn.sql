-- What the HMM learns from gold links, and from a teacher's.

-- gold/outside: The gold pairs that the corpus lacks. EM sees their text too, so that the classifier
-- learns from posteriors like those that it will be given.
with wanted as (select pair, source, target from model.coded.gold where $gold::varchar is not null),

loaded as (
    select source, target
    from model.coded.sentence
    where parallel and hash(source, target) in (select hash(source, target) from wanted)
)

select pair as line, true as parallel, source, target
from wanted
anti join loaded using (source, target)
order by line;

-- gold/outside_cells: The size of each.
select line, len(source) * (len(target) + 1) as cells from outside order by line;

-- gold/usable: The pairs to learn from, in an order that does not depend on their file's.
create temp table usable_gold as
select
    row_number() over (order by key) - 1 as number,
    len(source) * (len(target) + 1) as cells,
    source_text,
    target_text,
    links
from model.coded.gold
where contains(links, '-')
    and least(len(source), len(target)) > 0
    and greatest(len(source), len(target)) <= $most;

select cells from usable_gold order by number;

-- gold/usable_text: A range of them.
select source_text, target_text, links
from usable_gold
where number >= $first and number < $after
order by number;

-- gold/with_evidence: Their links are counts that every M-step adds, as it does the dictionary's.
select f, e, exact_sum(count) as count
from (select f, e, count from dictionary union all select f, e, count from evidence)
group by f, e;

-- gold/save_classifier: Copy the classifier to the model file.
insert into model.coded.classifier select $model_id, feature, unit, weight from classifier order by all;
insert into model.coded.habit select $model_id, side, word_id, unlinked, with_previous, with_next, several
from habits
order by all;

-- gold/weights: Read it back,
select feature, unit, weight from model.coded.classifier where model_id = $model_id;

-- gold/habits: with one side's habits.
select * exclude (model_id, side)
from model.coded.habit
where model_id = $model_id and side = $side
order by word_id;
