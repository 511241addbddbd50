-- Equation 3.12: p(w | h) = (count + alpha) / (total(h) + alpha * |V|).
-- With alpha = 0 this is the maximum likelihood estimate.
copy (
    select h4, h3, h2, h1, word, count, (count + $alpha) / (total + $alpha * $vocabulary) as p
    from (from stored($all_counted) where n = $n)
    inner join stored($contexts) using (h4, h3, h2, h1)
) to $new_estimate (compression uncompressed, dictionary_size_limit 0);
