-- A range of the loaded pairs, as they were written.
select source_text, target_text
from model.coded.sentence
where parallel and line between $first and $last
order by line;
