-- Save a stripe's expected counts c(e, f), and its part of each total c(e).
-- Counts below $prune are dropped, and their links take no further part.
copy (
    select pair, e, expected
    from stored($pairs)
    inner join (
        select pair, sum(expected) as expected from expected group by pair
        having sum(expected) > $prune
    ) using (pair)
) to $new_counts (compression uncompressed, dictionary_size_limit 0);

insert into scratch.given_count
select e, to_fixed(sum(expected)), count(*) from stored($counts) group by e;
