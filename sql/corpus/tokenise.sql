-- corpus/tokenise: The tokeniser. A form is a whitespace-separated word as written; each distinct
-- form in the batch is cut into tokens once. The patterns are in smtdb/_corpus/settings.py. Reads
-- batch_text, where each protected span is one character, a mark. Writes written (a row per form in the text), form and piece.
create or replace temp table written as
select (row_number() over ())::int as place, *
from (select line, unnest(string_split(text, ' ')) as form from batch_text);

create or replace temp table form as
select (row_number() over () - 1)::int as form_id, form, regexp_full_match(form, $one_word) as is_word
from (select distinct form from written where form != '');

create or replace temp table piece as
with cut as (
    select
        form_id,
        if(
            not $is_cut,
            [form],
            regexp_extract_all(
                regexp_replace(
                    regexp_replace(form, $clitic, '\1 ' || chr(0) || '\2 \3', 'g'),
                    $elision, '\1\2' || chr(0) || '\3 \4', 'g'
                ),
                $token
            )
        ) as spellings
    from form
    where not is_word
),

spelled as (
    select
        form_id,
        len(spellings) as pieces,
        unnest(range(1, pieces + 1)) as place,
        replace(unnest(spellings), chr(0), '') as written
    from cut
),

normalised as (
    select
        *,
        if(regexp_full_match(written, $mark), unicode(written) - 64976, 0) as kind,
        case
            when kind > 0 then $kinds[kind]
            when regexp_full_match(written, $shortcut) then nfc_normalize(translate(written, '_&', ''))
            else nfc_normalize(written)
        end as spelling,
        if($tokenized, spelling, regexp_replace(replace(spelling, '’', ''''), $invisible, '', 'g'))
            as cased,
        regexp_matches(spelling, '^[\pL\pN](.*[\pL\pM\pN])?$') as is_plain
    from spelled
),

-- A word does not cling to the punctuation beside it: the punctuation clings to the word.
pieces as (
    select
        form_id, place, kind, written, spelling, cased,
        place > 1 and (not is_plain or lag(is_plain) over in_form) as clings_left,
        place < pieces and (not is_plain or lead(is_plain) over in_form) as clings_right
    from normalised
    window in_form as (partition by form_id order by place)
    qualify cased != '' and not ($strip_punctuation and regexp_full_match(spelling, '\pP+'))
    union all
    select form_id, 1, 0, form, nfc_normalize(form) as spelling, spelling, false, false
    from form
    where is_word
)

select * exclude (cased), folded(cased, $keep_case, $is_dotless, $version) as word
from pieces;

-- corpus/unescape_pieces: Text that Moses has tokenised, for a model whose words were unescaped.
with known as (select word from model.coded.word where side = $side)

update piece set word = unescaped(word)
where contains(word, '&') and word not in (from known) and unescaped(word) in (from known);

-- corpus/written_forms: The batch's text as form ids. Sorting by `place` restores the order of the
-- text.
select place, line, form_id
from written
inner join form using (form);

-- corpus/piece_ids: The word id of every piece.
select form_id, coalesce(word_id, unknown_word()) as word_id, kind::tinyint as kind
from piece
left join (select word, word_id from model.coded.word where side = $side) using (word)
order by form_id, place;

-- corpus/piece_spellings: How every piece is written, in the order of corpus/piece_ids.
select word, written, spelling, clings_left, clings_right from piece order by form_id, place;
