-- Target words that often translate nothing: the frequent ones with no one usual translation.
with frequent as (
    select word_id as e, count
    from model.coded.word
    where side = 'target'
    order by count desc, word_id
    limit 5 * $most
)

select e
from model.coded.t
inner join frequent using (e)
where model_id = $model_id
group by e, count
order by count * (1 - max(p)) desc, e
limit $most;
