-- Each word of the side $given with its likeliest translations, or only the word $word_id.
-- If the model was trained with that side given, p is its t. If not, p follows by Bayes's rule
-- from the expected counts, which are about t(f | e) times the count of e.
with words as (select side, word_id, word, count from model.coded.word),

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

totals as (select given_id, from_fixed(sum(total_to_fixed(expected))) as total from counted group by given_id),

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
