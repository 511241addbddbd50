-- The record of every trained model.
select model_id, name, direction, corpus, settings, facts
from model.coded.model
order by model_id;
