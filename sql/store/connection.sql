-- store/configure: Settings for the whole process.
-- Joins run in the order written, with the right-hand table in memory. The optimiser cannot
-- estimate an unnest or a shard's size, and would often hash the larger side.
set disabled_optimizers = 'join_order,build_side_probe_side';
set write_buffer_row_group_count = 1;
-- Freed memory still counts as resident until it is handed back, but fresh pages are slow.
set allocator_flush_threshold = $spare;
set allocator_bulk_deallocation_flush_threshold = $spare;
-- Scratch files are read once, and their names are used again.
set enable_external_file_cache = false;

-- store/configure_connection: Settings that each connection needs for itself.
-- Group by dense ids with an array in place of a hash table, up to 2^20 of them. The array lies
-- outside DuckDB's memory limit.
set perfect_ht_threshold = 20;
set enable_progress_bar = false;
set python_enable_replacements = false;

-- store/configure_for_user: A user's query sees the views, and gets DuckDB's usual optimiser.
reset disabled_optimizers;
reset perfect_ht_threshold;
use model;

-- store/set_memory: DuckDB's share of the memory budget.
set memory_limit = $limit;

-- store/set_threads: How many threads one query may use.
set threads = $threads;
