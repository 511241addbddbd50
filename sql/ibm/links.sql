-- List one stripe's links: each token with each of its given words that t knows it with.
copy (
    select token, pair, cell
    from (
        select token, f, unnest(given) as e, unnest(range(cell, cell + l + 1))::uinteger as cell
        from stripe_tokens($sentences, $stripe, $stripes)
    )
    inner join stored($pairs) using (f, e)
) to $new_links (compression uncompressed, dictionary_size_limit 0, parquet_version v2);
