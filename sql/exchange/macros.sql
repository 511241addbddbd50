-- Words as other tools' files spell them.
-- In ARPA files a word that looks like a marker gets a backslash in front.
create or replace temp macro from_arpa(word) as
    if(regexp_full_match(word, '\\+(<s>|</s>|<unk>)'), word[2:], word);

-- In Moses's tables | is written &#124;.
create or replace temp macro from_moses(text) as
    regexp_replace(replace(text, '&#124;', '|'), '&amp;((amp;)*#124;)', '&\1', 'g');

create or replace temp macro folded(text, keep_case) as
    if(keep_case, nfc_normalize(text), replace(lower(nfc_normalize(text)), 'ς', 'σ'));

create or replace temp macro fields(text) as regexp_extract_all(text, '[^ \t]+');

create or replace temp table new_word (side varchar, word varchar, spelling varchar);
