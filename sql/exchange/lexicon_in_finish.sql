-- Store the table as a model's t.
insert into model.coded.t
select $model_id, generated.word_id as f_id, coalesce(given.word_id, null_word()) as e_id, max(p)
from parsed
inner join (from model.coded.word where side = $f_side) as generated on generated.word = f
left join (from model.coded.word where side = $e_side) as given on given.word = e
group by f_id, e_id
order by f_id, e_id;
