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

-- inspect/examples: Different pairs that have these words in a row on one side, of about ten words
-- if possible.
select min(line), arg_min(id, line), source_text, target_text
from (select *, if($side = 'source', source, target) as own from model.coded.sentence where parallel)
where
    list_has_all(own, $ids::int[])
    and least(len(source), len(target)) > 0
    and greatest(len(source), len(target)) <= 200
    and contains(' ' || array_to_string(own, ' ') || ' ', ' ' || array_to_string($ids::int[], ' ') || ' ')
group by source_text, target_text
order by abs(min(len(own)) - 10), min(line)
limit $most;

-- inspect/matching_words: The commonest words that are like a pattern, and how many there are.
select side, word, count(*) over ()
from model.coded.word
where count is not null and word ilike nfc_normalize($pattern) escape '\'
order by count desc, side, word
limit $most;
