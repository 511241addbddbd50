-- Sum the shards' counts of everything but word pairs. The stripes add each word's total.
create or replace table scratch.table_count as
select kind, a, b, c, from_fixed(sum(to_fixed(count))) as count
from stored($tables)
group by kind, a, b, c;

create or replace table scratch.word_count (is_given boolean, word_id integer, count bigint);
