-- Parse lines of order $n: a log probability, the words, and perhaps a log backoff weight.
insert into parsed
select
    line,
    $n,
    parts[2:$n + 1],
    try_cast(parts[1] as double),
    try_cast(coalesce(parts[$n + 2], '0') as double),
    len(parts) - $n in (1, 2)
from (select line, fields(text) as parts from batch_text)
where len(parts) > 0;
