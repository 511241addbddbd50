-- For each context of the order-$n n-grams: its total, and the share of the top order that
-- alpha spreads evenly over the vocabulary.
copy (
    select
        if($n > 4, h4, 0) as h4,
        if($n > 3, h3, 0) as h3,
        if($n > 2, h2, 0) as h2,
        h1,
        sum(count)::double as total,
        if($n = $order, $alpha * $vocabulary / (sum(count) + $alpha * $vocabulary), 1) as backoff
    from stored($all_counted)
    where n = $n
    group by all
) to $new_contexts (compression uncompressed, dictionary_size_limit 0);
