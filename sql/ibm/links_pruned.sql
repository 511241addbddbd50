-- As links.sql, without the links whose posterior under Model 1 is below five times $prune.
-- A token's best link always stays.
copy (
    select token, pair, cell, p
    from (
        select token, f, unnest(given) as e, unnest(range(cell, cell + l + 1))::uinteger as cell
        from stripe_tokens($sentences, $stripe, $stripes)
    )
    inner join (
        select pair, f, e, p
        from stored($pairs)
        inner join (from scratch.t where stripe = $stripe) using (pair)
    ) using (f, e)
) to $new_counts (compression uncompressed, dictionary_size_limit 0);

create temp table least as
select token, least(5 * $prune * sum(p), max(p) / 2) as least from stored($counts) group by token;

copy (select token, pair, cell from stored($counts) inner join least using (token) where p > least)
to $new_links (compression uncompressed, dictionary_size_limit 0, parquet_version v2);
