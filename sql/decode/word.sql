-- decode/t_rows: The rows of t for a batch's source words.
select f, e, p::float as p
from model.coded.t
semi join batch_generated using (f)
where model_id = $model_id
order by f, e;

-- decode/idle_words: Target words that often translate nothing: the frequent ones with no one usual
-- translation.
with frequent as (
    select word_id as e, rank, count
    from model.coded.paired_word
    where side = 'target'
    order by count desc, rank
    limit 5 * $most
)

select e
from model.coded.t
inner join frequent using (e)
where model_id = $model_id
group by e, rank, count
order by count * (1 - max(p)) desc, rank
limit $most;

-- decode/length_counts: How many training pairs had each source length m and target length l.
select m, l, pairs from model.coded.length_count where model_id = $model_id order by m, l;

-- decode/target_counts: How often the parallel text has each target word. One that it has lost
-- since training counts as once.
select word_id, coalesce(paired_word.count, 1) as count
from model.coded.word
left join model.coded.paired_word using (side, word_id)
where side = 'target';
