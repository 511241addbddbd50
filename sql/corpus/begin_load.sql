-- Record a new corpus.
insert into model.coded.corpus
select
    count(*) + 1,
    $parallel,
    $name,
    $hash,
    coalesce(sum(lines) filter (parallel = $parallel), 0) + 1,
    $lines
from model.coded.corpus
returning corpus_id, first_line;
