-- How many threads one query may use.
set threads = $threads;
