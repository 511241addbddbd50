-- lm/count_of_counts: How many n-grams of each order have an adjusted count of 1, 2, 3 and 4.
select n, adjusted, count(*)
from counted
where adjusted between 1 and 4
group by n, adjusted;

-- lm/kneser_ney_contexts: For each context of the order-$n n-grams: its total, and the share that
-- the discounts $d1, $d2 and $d3 (for counts of 3 or more) set aside for the order below. A pruned model
-- leaves out n-grams with a count under $least, and sets all of their share aside.
with totals as (
    select
        if($n > 4, h4, 0) as h4,
        if($n > 3, h3, 0) as h3,
        if($n > 2, h2, 0) as h2,
        h1,
        sum(adjusted)::double as total,
        count_if(count >= $least and adjusted = 1)::double as n1,
        count_if(count >= $least and adjusted = 2)::double as n2,
        count_if(count >= $least and adjusted > 2)::double as n3,
        count_if(count < $least)::double as pruned
    from counted
    where n = $n
    group by all
)

select $n::utinyint as n, h4, h3, h2, h1, total, ($d1 * n1 + $d2 * n2 + $d3 * n3 + pruned) / total as backoff
from totals
where n1 + n2 + n3 > 0;

-- lm/kneser_ney: Interpolated, modified Kneser-Ney (Chen and Goodman) at order $n:
-- p(w | h) = (adjusted count - discount) / total(h) + backoff(h) * p(w | h less its oldest word).
-- Only the words that an order has are compared.
select
    ngram.* exclude (adjusted),
    (adjusted - case adjusted when 0 then 0 when 1 then $d1 when 2 then $d2 else $d3 end) / total
    + backoff * shorter.p as p
from (from counted where n = $n and count >= $least) as ngram
inner join (from contexts where n = $n) as context on
    context.h1 = ngram.h1
    and ($n < 3 or context.h2 = ngram.h2)
    and ($n < 4 or context.h3 = ngram.h3)
    and ($n < 5 or context.h4 = ngram.h4)
inner join (from lower_order where n = $n - 1) as shorter on
    shorter.word = ngram.word
    and ($n < 3 or shorter.h1 = ngram.h1)
    and ($n < 4 or shorter.h2 = ngram.h2)
    and ($n < 5 or shorter.h3 = ngram.h3);
