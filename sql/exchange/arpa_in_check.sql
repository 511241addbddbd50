-- The first line that is not an n-gram.
select line, 'not a log probability with ' || n || ' words and a backoff weight'
from parsed
where (is_whole and log_p <= 1e-6 and log_backoff < 300) is not true
order by line
limit 1;
