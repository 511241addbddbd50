-- Interpolated, modified Kneser-Ney (Chen and Goodman) at order $n:
-- p(w | h) = (adjusted count - discount) / total(h) + backoff(h) * p(w | h less its oldest word).
-- Below the unigrams lies the uniform distribution.
copy (
    with own_share as (
        select
            h4, h3, h2, h1, word, count, backoff,
            (adjusted - case adjusted when 0 then 0 when 1 then $d1 when 2 then $d2 else $d3 end)
            / total as p
        from (from stored($all_counted) where n = $n)
        inner join stored($contexts) using (h4, h3, h2, h1)
    )

    select
        own_share.* exclude (backoff, p),
        own_share.p + own_share.backoff * coalesce(lower_order.p, 1 / $vocabulary) as p
    from own_share
    left join (from model.coded.ngram where n = $n - 1) as lower_order on
        lower_order.word = own_share.word
        and lower_order.h1 = if($n > 2, own_share.h1, 0)
        and lower_order.h2 = if($n > 3, own_share.h2, 0)
        and lower_order.h3 = if($n > 4, own_share.h3, 0)
) to $new_estimate (compression uncompressed, dictionary_size_limit 0);
