-- Start one stripe of t from a published model.
insert into scratch.t
select stripe, pair, p
from (from scratch.pair where stripe = $stripe)
inner join (from model.coded.t where model_id = $model_id and f % $stripes = $stripe) using (f, e);
