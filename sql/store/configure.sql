-- Settings for the whole process.
-- Joins run in the order written, with the right-hand table in memory. The optimiser cannot
-- estimate an unnest or a shard's size, and would often hash the larger side.
set disabled_optimizers = 'join_order,build_side_probe_side';
-- Hand freed memory back to the system soon, since --memory is about resident size.
set allocator_flush_threshold = '16MB';
set allocator_bulk_deallocation_flush_threshold = '16MB';
set write_buffer_row_group_count = 1;
-- Scratch files are read once, and their names are used again.
set enable_external_file_cache = false;
