-- The tokeniser. A form is a whitespace-separated word as written; each distinct form in the
-- batch is cut into tokens once. The patterns are in smtdb/_corpus/tokeniser.py.
-- Reads batch_text. Writes written (a row per form in the text), form and piece.
create or replace temp table written as
select (row_number() over ())::int as place, *
from (select line, unnest(string_split(text, ' ')) as form from batch_text);

create or replace temp table form as
select (row_number() over () - 1)::int as form_id, form
from (select distinct form from written where form != '');

create or replace temp table piece as
with apostrophes_settled as (
    select
        form_id,
        regexp_replace(
            regexp_replace(form, $clitic, '\1 ' || chr(0) || '\2 \3', 'g'),
            $elision, '\1\2' || chr(0) || '\3 \4', 'g'
        ) as marked,
        form
    from form
),

cut as (
    select
        form_id,
        case
            when $tokenized then [form]
            when regexp_full_match(form, '[a-zA-Z]+') then [form]
            else regexp_extract_all(marked, $token)
        end as spellings
    from apostrophes_settled
),

spelled as (
    select
        form_id,
        len(spellings) as pieces,
        generate_subscripts(spellings, 1) as place,
        replace(unnest(spellings), chr(0), '') as written
    from cut
),

normalised as (
    select
        *,
        nfc_normalize(written) as spelling,
        if($tokenized, spelling, regexp_replace(replace(spelling, '’', ''''), $invisible, '', 'g'))
            as cased,
        regexp_matches(spelling, '^[\pL\pN](.*[\pL\pM\pN])?$') as is_plain
    from spelled
)

-- A word does not cling to the punctuation beside it: the punctuation clings to the word.
select
    form_id,
    place,
    written,
    spelling,
    if($keep_case, cased, replace(lower(cased), 'ς', 'σ')) as word,
    place > 1 and (not is_plain or lag(is_plain) over in_form) as clings_left,
    place < pieces and (not is_plain or lead(is_plain) over in_form) as clings_right
from normalised
window in_form as (partition by form_id order by place)
qualify word != '' and not ($strip_punctuation and regexp_full_match(spelling, '\pP+'))
order by form_id, place;
