-- Begin a new model file, in a format that DuckDB 1.2 and later read.
attach $path as model (storage_version 'v1.2.0');
