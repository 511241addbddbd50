-- Store a batch of supplied links.
insert into model.coded.link
from batch_link
where greatest(source, target) < $longest
order by line, source, target;
