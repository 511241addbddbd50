-- Keep c(e), by which a kernel divides c(e, f) to get t(f | e).
delete from scratch.parameter where kind = 'total';

insert into scratch.parameter
select 'total', word_id, 0, 0, from_fixed(sum(count))
from scratch.word_count
group by word_id;
