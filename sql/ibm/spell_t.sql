-- One stripe of the finished t, with word ids in place of pair ids.
copy (
    select f, e, p
    from stored($pairs)
    inner join (from scratch.t where stripe = $stripe) using (pair)
) to $new_counts (compression uncompressed, dictionary_size_limit 0);
