-- Derive the n-grams of order $n from those one longer, by dropping the oldest word.
-- Kneser-Ney's adjusted count is the number of different words that came before.
copy (
    select
        $n::utinyint as n,
        0 as h4,
        if($n > 3, h3, 0) as h3,
        if($n > 2, h2, 0) as h2,
        if($n > 1, h1, 0) as h1,
        word,
        sum(count)::bigint as count,
        count(*) as adjusted
    from stored($all_counted) as longer
    where longer.n = $n + 1
    group by all
) to $new_counted (compression uncompressed, dictionary_size_limit 0);
