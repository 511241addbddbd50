-- How many sentences of each length a side has. The longest are counted together.
select least(len(if($side = 'source', source, target)), $longest) as length, count(*)
from model.coded.sentence
where parallel
group by length
order by length;
