-- Settings that each connection needs for itself.
-- Group by dense ids with an array in place of a hash table, up to 2^22 of them.
set perfect_ht_threshold = 22;
set enable_progress_bar = false;
set python_enable_replacements = false;
