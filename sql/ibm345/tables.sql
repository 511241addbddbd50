-- ibm345/rank_words: Words are clustered by rank, which no other text has a say in. Returns one
-- more than the highest.
create temp table ranked as
select word_id, (unknown_word() + row_number() over (order by rank))::int as rank
from model.coded.paired_word
where side = $side
union all
values (start_marker(), start_marker()), (end_marker(), end_marker());

select max(rank) + 1 from ranked;

-- ibm345/bigrams: One side's most frequent bigrams.
with padded as (
    select [start_marker()] || if($side = 'source', source, target) || [end_marker()] as words
    from model.coded.sentence
    where parallel
),

counted as (
    select one, other, count(*) as count
    from (select unnest(words[:-2]) as one, unnest(words[2:]) as other from padded)
    group by one, other
)

select first, second, count
from counted
inner join (select word_id as one, rank as first from ranked) using (one)
inner join (select word_id as other, rank as second from ranked) using (other)
order by count desc, first, second
limit $most;

-- ibm345/classes: The classes just found, by word id.
select 0 as model_id, $side as side, word_id, word_class::int as class
from ranked
inner join ranked_class using (rank)
where word_class > 0;

-- ibm345/saved_classes: The word classes of the model that a run starts from.
select * replace (0 as model_id) from model.coded.word_class where model_id = $origin;

-- ibm345/save: Copy the run's tables to the model file.
insert into model.coded.word_class select * replace ($model_id as model_id) from classes order by all;
insert into model.coded.fertility select * replace ($model_id as model_id) from fertility order by all;
insert into model.coded.placement select * replace ($model_id as model_id) from placement order by all;

-- ibm345/class_rows: One side's classes, from a run or from a saved model.
select word_id, class from query_table($table) where model_id = $model_id and side = $side;

-- ibm345/fertility_rows: A model's table of fertilities, n.
select e, phi, p from query_table($table) where model_id = $model_id;

-- ibm345/placement_rows: A model's table of distortions, d, as the places of an array.
select e_class, f_class, distance + $reach as bucket, p
from query_table($table)
where model_id = $model_id;
