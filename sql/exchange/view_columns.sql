-- A view's columns.
select column_name
from duckdb_columns()
where database_name = 'model' and schema_name = 'main' and table_name = $view
order by column_index;
