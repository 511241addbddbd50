-- exchange/macros: Words as other tools' files spell them.
-- In ARPA files a word that looks like a marker gets a backslash in front.
create or replace temp macro from_arpa(word) as
    if(regexp_full_match(word, '\\+(<s>|</s>|<unk>)'), word[2:], word);

create or replace temp macro as_loaded(text, side, keep_case, dotless, version) as
    folded(nfc_normalize(from_moses(text)), keep_case, list_contains(dotless::varchar[], side), version);

create or replace temp macro fields(text) as regexp_extract_all(text, '[^ \t]+');

create or replace temp table new_word (side varchar, word varchar, spelling varchar);

-- exchange/add_words: Add the words in new_word that the vocabulary lacks. No loaded text has them,
-- so their count is 0.
create or replace temp table added as
with highest as (select side, max(word_id) as highest from model.coded.word group by side)

select
    side,
    (coalesce(any_value(highest), unknown_word()) + row_number() over (partition by side order by word))::int as word_id,
    word,
    max(spelling) as spelling
from new_word
anti join model.coded.word using (side, word)
left join highest using (side)
group by side, word;

update model.coded.word set count = 0
where count is null and (side, word) in (select side, word from new_word);
insert into model.coded.word select side, word_id, word, 0 from added order by side, word_id;

insert into model.coded.spelling select side, word_id, spelling, 0, 0, 0, 0 from added;

-- exchange/cased_words: How many of the words just read have capitals.
select count(*) from new_word where word != lower(word);

-- exchange/escapes: Moses writes & | < > ' " [ and ] as entities. A corpus that its tokeniser cut has
-- them already, and then only what would break a table is escaped.
set variable is_escaped = (
    select coalesce(
        sum(greatest(count, 1)) filter (regexp_matches(word, '&(amp|apos|quot|lt|gt);'))
        > coalesce(sum(greatest(count, 1)) filter (regexp_matches(word, '[''"]|^&$')), 0),
        false
    )
    from model.coded.word
);

create or replace temp macro to_moses(text) as
    if(
        getvariable('is_escaped'),
        text,
        text.replace('&', '&amp;').replace('<', '&lt;').replace('>', '&gt;')
        .replace(chr(39), '&apos;').replace('"', '&quot;')
    ).replace('|', '&#124;').replace('[', '&#91;').replace(']', '&#93;');

create or replace temp macro from_moses(text) as if(getvariable('is_escaped'), text, unescaped(text));
