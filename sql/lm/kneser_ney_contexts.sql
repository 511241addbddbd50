-- For each context of the order-$n n-grams: its total, and the share that the discounts
-- $d1, $d2 and $d3 (for counts of 3 or more) set aside for the order below.
copy (
    with totals as (
        select
            if($n > 4, h4, 0) as h4,
            if($n > 3, h3, 0) as h3,
            if($n > 2, h2, 0) as h2,
            h1,
            sum(adjusted)::double as total,
            count_if(adjusted = 1)::double as n1,
            count_if(adjusted = 2)::double as n2,
            count_if(adjusted > 2)::double as n3
        from stored($all_counted)
        where n = $n
        group by all
    )

    select h4, h3, h2, h1, total, ($d1 * n1 + $d2 * n2 + $d3 * n3) / total as backoff from totals
) to $new_contexts (compression uncompressed, dictionary_size_limit 0);
