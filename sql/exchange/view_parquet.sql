-- The same rows, as a Parquet file.
copy (from exported($view, $model, $direction)) to $path (format parquet, use_tmp_file false);
