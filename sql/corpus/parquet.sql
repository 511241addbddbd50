-- Each row of a Parquet file as a line of JSON.
select to_json(whole_row_of_corpus)::varchar from stored($corpus) as whole_row_of_corpus;
