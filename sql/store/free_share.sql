-- The share of the draft that deleted rows have left empty. A few blocks are always free.
select greatest(free_blocks - 8, 0) / total_blocks
from pragma_database_size()
where database_name = 'model';
