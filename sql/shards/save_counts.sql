-- Save one shard's counts. Its pairs come ordered by stripe, so each stripe reads only its part.
copy (select stripe, $shard::smallint as shard, f, e, count::float as count from pair_count)
to $new_counts (compression uncompressed, dictionary_size_limit 0, row_group_size 16384);

copy (select $kinds[kind + 1] as kind, a, b, c, count::double as count from table_count)
to $new_tables (compression uncompressed);
