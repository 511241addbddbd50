-- Settings for the whole process.
-- Joins run in the order written, with the right-hand table in memory. The optimiser cannot
-- estimate an unnest or a shard's size, and would often hash the larger side.
set disabled_optimizers = 'join_order,build_side_probe_side';
set write_buffer_row_group_count = 1;
-- Freed memory still counts as resident until it is handed back, but fresh pages are slow.
set allocator_flush_threshold = $spare;
set allocator_bulk_deallocation_flush_threshold = $spare;
-- Scratch files are read once, and their names are used again.
set enable_external_file_cache = false;
