-- The size of the pairs' text, in runs of 100 lines, from which batches are cut.
select (line - 1) // 100 as run, sum(strlen(source_text) + strlen(target_text) + 16)::bigint as size
from model.coded.sentence
where parallel
group by run
order by run;
