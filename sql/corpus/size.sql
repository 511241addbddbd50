-- The number of pairs and of monolingual lines.
select
    coalesce(sum(lines) filter (parallel), 0) as pairs,
    coalesce(sum(lines) filter (not parallel), 0) as monolingual_lines
from model.coded.corpus;
