-- Did an earlier command get to the end of the layout?
select count(*) > 0 from duckdb_tables() where database_name = 'scratch' and table_name = 'run';
