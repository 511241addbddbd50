-- decode/phrases: The translations of a batch's source phrases. A translation must keep its phrase's
-- content words, protected spans and digits, except that a single digit may become a word.
create or replace temp table option as
from model.coded.phrase_pair
inner join batch_phrase using (source)
where drops is not true or count >= 3 and p_target >= 0.03;

-- Only a table that was imported or updated has more than $most for a phrase.
create or replace temp table found as
with outranked as (
    select number, target
    from option
    semi join (select number from option group by number having count(*) > $most) using (number)
    qualify row_number() over (partition by number order by p_target desc, target) > $most
),

options as (from option anti join outranked using (number, target))

select
    row_number() over (order by number, target) as option,
    number,
    string_split(target, ' ') as words,
    p_source, lex_source, p_target, lex_target,
    previous_monotone, previous_swap, 1 - previous_monotone - previous_swap as previous_discontinuous,
    next_monotone, next_swap, 1 - next_monotone - next_swap as next_discontinuous,
    coalesce(1 / count, 0)::float as rarity,
    (length(target) / 5)::float as letters,
    coalesce(origins, 0) as origins
from options
where
    case
        when not regexp_matches(source || target, '[0-9<]') then true
        when regexp_extract_all(source, $kinds) != regexp_extract_all(target, $kinds) then false
        when digits(target) = '' then len(digits(source)) < 2
        else digits(source) = digits(target)
    end;

select
    number,
    len(words) as length,
    origins,
    ln(greatest(columns('^(p|lex|previous|next)_'), 1e-30))::float,
    rarity,
    letters
from found
order by option;

-- decode/phrase_words: The words of the options just found, one after another.
select word_id
from (select option, unnest(words) as word, unnest(range(len(words))) as place from found)
inner join (from model.coded.word where side = 'target') using (word)
order by option, place;

-- decode/sources: The source phrases of a run of the table's rows.
select distinct source from (select source from model.coded.phrase_pair limit $rows offset $first);

-- decode/subwords: The translations of the subwords that a batch's words have, likeliest first.
select subword, e, word, p
from model.coded.subword
semi join (select unnest(pieces(word, $shortest)) as subword from batch_word) using (subword)
inner join model.coded.word on side = 'target' and word_id = e
order by subword, p desc, word;

-- decode/corrections: The translations of words that corrections have taken out.
select f, e, ln(p) from model.coded.correction;

-- decode/context_words: One side's words, as the context network knows them.
select word_id, rank, class from model.coded.context_word where side = $side;

-- decode/context_vectors: All its weights, in order.
select unnest(vector) as value from (from model.coded.context_vector order by place, number);
