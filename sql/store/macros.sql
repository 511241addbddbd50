-- store/macros: Names and functions that several steps share.
create macro null_word() as 0;
create macro start_marker() as 1;
create macro end_marker() as 2;
create macro unknown_word() as 3;

-- Integer sums come out the same in any order, which float sums do not. Rounding up keeps a
-- positive count positive. The 128 bits hold totals up to 10^26.
create macro fixed(x) as ceil(x * 1099511627776::double)::hugeint;
create macro unfixed(x) as x::double / 1099511627776::double;
create macro exact_sum(x) as unfixed(sum(fixed(x)));

-- Lower case. Greek ends a word in ς, which version 1 of the tokeniser made σ.
create macro final_sigma(text) as
    if(contains(text, 'σ'), regexp_replace(text, '(\pL\pM*)σ($|[^\pL\pM])', '\1ς\2', 'g'), text);

create macro folded(text, keep_case, is_dotless, version) as
    case
        when keep_case then text
        when version = 1 then replace(lower(text), 'ς', 'σ')
        else final_sigma(lower(if(is_dotless, replace(text, 'I', 'ı'), text)))
    end;

-- What the HMM backs off to.
create macro prefix_of(word, letters, han_letters) as
    left(word, if(regexp_matches(word, '^\p{Han}'), han_letters, letters));

-- Without the escapes of Moses's tokeniser.
create macro unescaped(text) as
    text.replace('&#124;', '|').replace('&lt;', '<').replace('&gt;', '>').replace('&apos;', chr(39))
    .replace('&quot;', '"').replace('&#91;', '[').replace('&#93;', ']').replace('&amp;', '&');

-- The pairs that training can use, as one direction sees them.
create macro usable_pairs(reverse, longest, sentences := 'model.coded.sentence') as table
select line, if(reverse, target, source) as generated, if(reverse, source, target) as given
from query_table(sentences)
where
    parallel
    and least(len(source), len(target)) > 0
    and greatest(len(source), len(target)) <= longest;

-- Identifies a pair of lines, from which the spaces have been taken.
create macro pair_key(source, target) as md5_number(source::varchar || ' ' || target::varchar);

create macro digits(text) as regexp_replace(text, '&#\d+;|\D', '', 'g');

-- Whether a token has a letter, and is no protected span.
create macro is_word(word) as regexp_matches(word, '\pL') and not regexp_matches(word, '^<.*>$');

create macro is_spelt(word) as regexp_full_match(word, '[^<\d]*\pL[^<\d]*');

-- Every run of a word's letters that is at least so long.
create macro pieces(word, shortest) as
    flatten([[word[a:b] for b in range(a + shortest - 1, length(word) + 1)] for a in range(1, length(word) + 1)]);

-- Texts that differ only in their spaces, or in how accents are composed, have the same key.
create macro text_key(text) as md5_number(nfc_normalize(trim(regexp_replace(text, '[\s\x{85}\x{2028}\x{2029}]+', ' ', 'g'))));
