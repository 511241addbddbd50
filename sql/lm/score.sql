-- lm/score: The log probability of every token of a batch: that of the longest stored n-gram that
-- ends in it, times the backoff weights of the longer contexts. Add-alpha backs off to $uniform at
-- once. Reads batch_token, in which start and end markers are tokens too.
create or replace temp table wanted as
with known as (select word from model.coded.ngram where n = 1),

tokens as (
    select line, token, coalesce(known.word, unknown_word()) as word
    from batch_token
    left join known using (word)
),

windows as (
    select
        *,
        lag(word, 4) over in_line as h4,
        lag(word, 3) over in_line as h3,
        lag(word, 2) over in_line as h2,
        lag(word, 1) over in_line as h1
    from tokens
    window in_line as (partition by line order by token)
)

select
    line,
    token,
    n::utinyint as n,
    if(n > 4, h4, 0) as h4,
    if(n > 3, h3, 0) as h3,
    if(n > 2, h2, 0) as h2,
    if(n > 1, h1, 0) as h1,
    word
from windows
cross join range(1, $order + 1) as orders (n);

create or replace temp table found as
select line, token, word, n, if(n < $order, coalesce($uniform, p), p) as p, backoff
from model.coded.ngram
inner join wanted using (n, h4, h3, h2, h1, word);

with longest as (
    select line, token, word, max(n) as n, arg_max(p, n) as p
    from found
    where word != start_marker()
    group by line, token, word
)

select
    longest.line,
    longest.word = unknown_word() as is_unknown,
    longest.p * coalesce(product(context.backoff order by context.n), 1) as p
from longest
left join found as context on context.token = longest.token - 1 and context.n >= longest.n
group by longest.token, longest.line, longest.word, longest.p
order by longest.token;
