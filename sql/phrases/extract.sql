-- phrases/given_links: The supplied links of a shard.
select pair, source, target
from model.coded.link
inner join batch_line using (line)
where line between $first and $last;

-- phrases/link_tokens: A shard's links between tokens i and j. One without a link gets one to NULL.
select i::int as i, j::int as j, coalesce(f, null_word()) as f, coalesce(e, null_word()) as e
from link
full join source_token using (i)
full join target_token using (j);

-- phrases/links: A shard's links between real words.
select i, j from links where i is not null and j is not null order by i, j;

-- phrases/lexicon: Word translation probabilities both ways, as relative frequencies of the links.
with counts as (select f, e, count(*) as count from links group by f, e)

select f, e, count, count / e_total as f_given_e, count / f_total as e_given_f
from counts
inner join (select e, sum(count) as e_total from counts group by e) using (e)
inner join (select f, sum(count) as f_total from counts group by f) using (f);

-- phrases/optional_words: The words that a translation can do without: signs, and short or common words
-- that often go unlinked. Any other is a content word.
with linked as (
    select
        'source' as side,
        f as word_id,
        sum(count) as uses,
        sum(if(e = null_word(), count, 0)) as unlinked
    from lexicon
    group by f
    union all
    select 'target', e, sum(count), sum(if(f = null_word(), count, 0)) from lexicon group by e
)

select side, word_id
from linked
inner join model.coded.word using (side, word_id)
qualify
    not regexp_matches(word, '[\pL\pN]')
    or unlinked >= 3
        and unlinked >= 0.08 * uses
        and (length(word) <= 4 or uses > 0.001 * sum(uses) over (partition by side));

-- phrases/optional_ids: The ids of one side's optional words.
select word_id from optional_words where side = $side;

-- phrases/token_weights: Each token's factor in the lexical weight: its mean probability given
-- the words linked to it. A consistent phrase holds all those words, so its lexical weight is the
-- product over its tokens. Source tokens come first.
with weighted as (
    select i, j, f_given_e, e_given_f from lexicon inner join links using (f, e)
),

tokens as (
    select 0 as side, i as token, f_given_e as p from weighted where i is not null
    union all
    select 1, j, e_given_f from weighted where j is not null
)

select ln(exact_sum(p) / count(*)) as log_weight
from tokens
group by side, token
order by side, token;

-- phrases/spellings: One side's words in the order of their ids, each with a space after it.
select encode('? ? ? ? ' || array_to_string(list(word order by word_id), ' ') || ' ')
from model.coded.word
where side = $side;

-- phrases/occurrences: A shard's phrase pairs, ordered by stripe. A source phrase has one stripe.
select
    stripe::smallint as stripe,
    source,
    target,
    lex_source::float as lex_source,
    lex_target::float as lex_target,
    previous::utinyint as previous,
    following::utinyint as following,
    inside::int as inside
from phrase_text
positional join phrase_facts;

-- phrases/text: Some of a shard's pairs, as they were written.
select source_text as source, target_text as target
from model.coded.sentence
semi join batch_line using (line)
where parallel and line between $first and $last
order by line;
