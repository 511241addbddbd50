-- store/attach_model: Open the model file so that other processes can read it too.
attach $path as model (read_only);

-- store/attach_behind: Open a file that is out of date as `stored`, behind an empty `model`.
detach model;
attach $path as stored (read_only);
attach ':memory:' as model;

-- store/attach_draft: Open the copy that will replace the model file.
attach $path as model;

-- store/attach_fresh_draft: The same for a copy that has no work yet. It needs no log, since a failure
-- drops it. Logging a batch of long lines would take much memory.
attach $path as model (recovery_mode 'no_wal_writes');

-- store/create_draft: Likewise begin a new model file, in a format that DuckDB 1.2 and later read.
attach $path as model (storage_version 'v1.2.0', recovery_mode 'no_wal_writes');

-- store/checkpoint: Write everything to the draft. Errors surface here; detach would hide them.
checkpoint model;

-- store/detach_model: Close the model file.
detach database if exists model;
detach database if exists stored;

-- store/blocks: How many the file's header promises, and how many fit in $size bytes after it.
select total_blocks, ($size - 12288) // block_size
from pragma_database_size()
where database_name = 'model';

-- store/last_block: The last that a table uses.
select coalesce(max(greatest(block_id, list_max(additional_block_ids))), -1)
from pragma_storage_info($table);

-- store/free_share: The share that deleted rows have left empty. A few blocks are always free.
select greatest(free_blocks - 8, 0) / total_blocks
from pragma_database_size()
where database_name = 'model';

-- store/compact: Rewrite the draft without its free blocks.
attach $path as compact (storage_version 'v1.2.0');
copy from database model to compact;
checkpoint compact;
detach compact;

-- store/contents: Every table and view of a database.
select table_schema, table_name, table_type != 'VIEW'
from information_schema.tables
where table_catalog = $database;

-- store/use_model: Views must not name their database, which a client may call anything.
use model;

-- store/use_memory: Back to where the macros are.
use memory;
