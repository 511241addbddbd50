-- Does the scratch file have the run's words?
select count(*) > 0 from duckdb_tables() where database_name = 'scratch' and table_name = 'word';
