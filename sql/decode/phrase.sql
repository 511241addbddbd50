-- decode/phrases: The translations of a batch's source phrases, with their scores as logarithms. A
-- translation must keep its phrase's protected spans, and its digits, except that a single digit may
-- become a word.
create or replace temp table found as
with options as (
    select
        *,
        regexp_replace(source, '&#\d+;|\D', '', 'g') as source_digits,
        regexp_replace(target, '&#\d+;|\D', '', 'g') as target_digits
    from (
        from model.coded.phrase_pair
        inner join batch_phrase using (source)
        -- Only an imported table has more.
        qualify row_number() over (partition by number order by p_target desc, target) <= $most
    )
)

select
    row_number() over (order by number, target) as option,
    number,
    string_split(target, ' ') as words,
    [
        ln(greatest(p, 1e-30))::float for p in [
            p_source, lex_source, p_target, lex_target,
            previous_monotone, previous_swap, 1 - previous_monotone - previous_swap,
            next_monotone, next_swap, 1 - next_monotone - next_swap
        ]
    ] || [coalesce(1 / count, 0)::float] as scores
from options
where
    (source_digits = target_digits or (target_digits = '' and len(source_digits) = 1))
    and regexp_extract_all(source, $kinds) = regexp_extract_all(target, $kinds);

select number, len(words) as length from found order by option;

-- decode/phrase_scores: The scores of the options just found, one after another.
select unnest(scores) as score from (from found order by option);

-- decode/phrase_words: The words of the options just found, one after another.
select word_id
from (from model.coded.word where side = 'target')
inner join (select option, unnest(words) as word, unnest(range(len(words))) as place from found)
    using (word)
order by option, place;

-- decode/sources: The source phrases of a run of the table's rows.
select distinct source from (select source from model.coded.phrase_pair limit $rows offset $first);
