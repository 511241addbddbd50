-- The number of links in each run of a few lines, from which shards are cut.
select (line - 1) // $lines as run, sum((len(source) + 1) * (len(target) + 1))::bigint as links
from model.coded.sentence
where parallel and least(len(source), len(target)) > 0 and greatest(len(source), len(target)) <= $longest
group by run
order by run;
