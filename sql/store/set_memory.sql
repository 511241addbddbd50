-- DuckDB's share of the memory budget.
set memory_limit = $limit;
