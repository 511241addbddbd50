-- Save a stripe's totals, and give each to every shard that counted its pair.
copy pair_total to $new_totals (compression uncompressed, dictionary_size_limit 0);

insert into scratch.word_count select true, e, sum(to_fixed(count)) from pair_total group by e;

copy (
    select shard, f, e, own.count as own, pair_total.count::float as count
    from stored($counts) as own
    inner join pair_total using (f, e)
    where stripe = $stripe
) to $new_dealt (compression uncompressed, dictionary_size_limit 0, row_group_size 16384);
