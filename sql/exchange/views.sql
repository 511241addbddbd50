-- The documented views.
select view_name from duckdb_views() where database_name = 'model' and schema_name = 'main' order by all;
