-- The supplied links of a batch.
select pair, source, target
from model.coded.link
inner join batch_line using (line)
where line between $first and $last;
