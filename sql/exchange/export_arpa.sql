-- exchange/arpa_begin: The model as a backoff model with a single start marker.
-- Add-alpha backs off to the uniform distribution, and pads sentences with several markers: its
-- longest n-grams lose all but one, and take the backoff weight of the context that they end in.
create or replace temp table backoff_model as
with unpadded as (
    select
        if(ngram.h3 = 1, 0, ngram.h4) as h4,
        if(ngram.h2 = 1, 0, ngram.h3) as h3,
        if(ngram.h1 = 1, 0, ngram.h2) as h2,
        ngram.h1,
        ngram.word,
        ngram.p,
        coalesce(context.backoff, 1) as backoff
    from (from model.coded.ngram where n = $order and $uniform::double is not null) as ngram
    left join (from model.coded.ngram where n = $order - 1) as context
        on context.word = ngram.word
        and context.h1 = if($order > 2, ngram.h1, 0)
        and context.h2 = if($order > 3, ngram.h2, 0)
        and context.h3 = if($order > 4, ngram.h3, 0)
),

all_rows as (
    from unpadded
    union all
    select h4, h3, h2, h1, word, coalesce($uniform, p), backoff
    from model.coded.ngram
    where $uniform::double is null or (n < $order and start_marker() not in (h4, h3, h2, h1, word))
    union all
    select 0, 0, 0, 0, start_marker(), 0, coalesce(arg_max(backoff, n), 1)
    from model.coded.ngram
    where word = start_marker()
    having $uniform::double is not null or count(*) = 0
)

select 1 + sign(h4) + sign(h3) + sign(h2) + sign(h1) as n, * from all_rows;

-- exchange/arpa_sizes: The number of n-grams of each order.
select n, count(*) from backoff_model group by n;

-- exchange/arpa: The lines of order $n. -99 stands for log 0.
select concat_ws(
    chr(9),
    printf('%.7f', if(p > 0, log10(p), -99)),
    text,
    if($n < $order, printf('%.7f', if(backoff > 0, log10(backoff), -99)), null)
)
from spelled('backoff_model')
where n = $n
order by h4, h3, h2, h1, word;

-- exchange/ngram_counts: The longest n-grams as the thesis saves them: the count and the words,
-- with tabs between.
select count || chr(9) || replace(text, ' ', chr(9))
from spelled('model.coded.ngram')
where n = $n and count > 0
order by h4, h3, h2, h1, word;
