-- One direction's t, for people to read: relative frequencies, without the backing off.
insert into model.coded.t
with kept as not materialized (
    select if($reverse, e, f) as generated, if($reverse, f, e) as given, count
    from stored($totals)
    where count > $least
    union all
    select word_id, null_word(), t_null
    from scratch.word
    where side = if($reverse, 'target', 'source') and word_id > unknown_word()
),

totals as (select given, from_fixed(sum(to_fixed(count::double))) as total from kept group by given)

select $model_id, generated, given, from_fixed(to_fixed(count::double)) / total
from kept
inner join totals using (given)
order by generated, given;
