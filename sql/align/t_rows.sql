-- The rows of t that a batch can use, for one range of generated words.
select f, e, p
from model.coded.t
semi join batch_generated using (f)
semi join batch_given using (e)
where model_id = $model_id and f between $first_word and $last_word;
