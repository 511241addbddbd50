-- inspect/word: A word's id and count on one side; no row if it is not there.
select word_id, count from model.coded.word where side = $side and word = $word;

-- inspect/lexicon: Each word of the side $given with its likeliest translations, or only the word
-- $word_id. If the model was trained with that side given, p is its t. If not, p follows by Bayes's
-- rule from the expected counts, which are about t(f | e) times the count of e.
with words as (
    select side, word_id, word, paired_word.count
    from model.coded.word
    left join model.coded.paired_word using (side, word_id)
),

counted as (
    select
        if($is_direct, e, f) as given_id,
        if($is_direct, f, e) as other_id,
        p,
        p * greatest(words.count, 1) as expected
    from model.coded.t
    inner join (from words where (side = $given) = $is_direct) as words on e = word_id
    where model_id = $model_id and ($word_id::int is null or given_id = $word_id)
),

totals as (select given_id, exact_sum(expected) as total from counted group by given_id),

likely as (
    select given_id, other_id, expected, if($is_direct, p, expected / total) as share
    from counted
    inner join totals using (given_id)
    where share >= $least
    qualify row_number() over (partition by given_id order by share desc, other_id) <= $top
)

select
    if($given = 'source', given.word, other.word) as source,
    if($given = 'source', other.word, given.word) as target,
    printf('%.6g', share)::double as p,
    round(expected, 2) as count,
    $given as given
from likely
inner join (from words where side = $given) as given on given_id = given.word_id
inner join (from words where side != $given) as other on other_id = other.word_id
order by given.word, share desc, other.word;

-- inspect/phrases: The commonest phrase pairs that are these words on one side, and then those that
-- contain them.
select source, target, count, round(p_target::double, 4), round(p_source::double, 4)
from (select *, if($side = 'source', source, target) as own from model.coded.phrase_pair where contains(own, $text))
where contains(' ' || own || ' ', ' ' || $text || ' ')
order by own != $text or p_source * p_target < 0.001, count desc nulls last, p_source * p_target desc, source, target
limit $most;

-- inspect/find_pairs: The pairs that have one of the words $ids on one side; or all of them, in a row.
-- Those of different texts are ranked as examples, with the best of about ten words. Returns their number.
create or replace temp table found_pair as
with having_words as (
    select line, hash(source_text, target_text) as text, len(own) as size
    from (select *, if($side = 'source', source, target) as own from model.coded.sentence where parallel)
    where
        list_has_any(own, $ids::int[])
        and len(if($side = 'source', target, source)) > 0
        and not list_contains($hidden::int[], line)
        and (not $is_phrase or contains(' ' || array_to_string(own, ' ') || ' ', ' ' || array_to_string($ids::int[], ' ') || ' '))
)

select line, line > min(line) over (partition by text) as is_repeat, abs(size - 10) as unwieldy
from having_words;

select count(*) from found_pair;

-- inspect/found_pairs: Some of them: in the corpus's order, or else the best examples.
with chosen as (
    select line, if($in_order, 0, unwieldy) as rank
    from found_pair
    where $in_order or not is_repeat
    order by rank, line
    limit $most offset $first
)

select line, id, source_text, target_text
from (from model.coded.sentence where parallel and line in (select line from chosen))
inner join chosen using (line)
order by rank, line;

-- inspect/numbered_pairs: Pairs in order, from a line on.
select line, coalesce(id, '') as id, source_text as source, target_text as target
from model.coded.sentence
where parallel and line between $first and $last
order by line;

-- inspect/matching_words: The commonest words that are like a pattern, and how many there are.
select side, word, word_id, count, count(*) over () as total
from model.coded.word
where
    count is not null
    and (word ilike nfc_normalize($pattern) escape '\' or $any_accents and strip_accents(word) ilike $pattern escape '\')
order by count desc, side, word
limit $most;
