-- lm/windows: Every run of n words in a table's target sentences. h4 to h1 are 0 where unused.
-- `pad` stands before the start marker.
create macro windows(sentences, n, pad) as table
with padded as (
    select list_concat([pad, pad, pad, start_marker()], target, [end_marker()]) as words
    from query_table(sentences)
    where len(target) > 0
),

runs as (
    select
        unnest(if(n > 4, words[1:-5], null)) as h4,
        unnest(if(n > 3, words[2:-4], null)) as h3,
        unnest(if(n > 2, words[3:-3], null)) as h2,
        unnest(if(n > 1, words[4:-2], null)) as h1,
        unnest(words[5:]) as word
    from padded
)

select
    if(n > 4, h4, 0) as h4,
    if(n > 3, h3, 0) as h3,
    if(n > 2, h2, 0) as h2,
    if(n > 1, h1, 0) as h1,
    word
from runs;

-- lm/count: Count every window of $order words in the target text (thesis 3.2).
-- Add-alpha pads a sentence with start markers. Kneser-Ney has a single one, so its first
-- windows are shorter n-grams. Here and below, 0 stands where an n-gram has no word.
-- A large text is counted a stripe at a time. An n-gram, its context and its shorter forms all
-- have the same h1, so they are in the same stripe, until the unigrams. Sorting brings them close
-- together, which makes every later step quicker.
with tallied as (
    select *, count(*) as count
    from windows('model.coded.sentence', $order, $pad)
    where $stripes = 1 or h1 % $stripes = $stripe
    group by all
    order by h1
)

select (1 + sign(h4) + sign(h3) + sign(h2) + sign(h1))::utinyint as n, *, count as adjusted
from tallied
union all
select 1, 0, 0, 0, 0, unknown_word(), 0, 0
where $stripe = 0;

-- lm/count_lower: Derive the n-grams of order $n from those one longer, by dropping the oldest
-- word. Kneser-Ney's adjusted count is the number of different words that came before.
select
    $n::utinyint as n,
    0 as h4,
    if($n > 3, h3, 0) as h3,
    if($n > 2, h2, 0) as h2,
    if($n > 1, h1, 0) as h1,
    word,
    sum(count)::bigint as count,
    count(*) as adjusted
from counted as longer
where longer.n = $n + 1
group by all;

-- lm/vocabulary: |V|, the number of words that can be predicted.
select count(*) from counted where n = 1;

-- lm/order_zero: Below the unigrams lies the uniform distribution.
select 0::utinyint as n, h4, h3, h2, h1, word, count, 1 / $vocabulary as p from counted where counted.n = 1;
