-- As links.sql, without the links that have less than $prune of their token's total t.
copy (
    select token, pair, cell, p
    from (
        select token, f, unnest(given) as e, unnest(range(cell, cell + l + 1))::uinteger as cell
        from stored($tokens)
    )
    inner join (
        select pair, f, e, p
        from stored($pairs)
        inner join (from scratch.t where stripe = $stripe) using (pair)
    ) using (f, e)
) to $new_counts (compression uncompressed, dictionary_size_limit 0);

create temp table least as
select token, $prune * sum(p) as least from stored($counts) group by token;

copy (select token, pair, cell from stored($counts) inner join least using (token) where p > least)
to $new_links (compression uncompressed, dictionary_size_limit 0, parquet_version v2);
