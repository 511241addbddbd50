-- exchange/arpa_in_begin: Room for an ARPA file's n-grams.
create or replace temp table parsed (line bigint, n utinyint, words varchar[], log_p double, log_backoff double, is_whole boolean);

-- exchange/arpa_in_lines: Parse lines of order $n: a log probability, the words, and perhaps a log
-- backoff weight.
insert into parsed
select
    line,
    $n,
    parts[2:$n + 1],
    try_cast(parts[1] as double),
    try_cast(coalesce(parts[$n + 2], '0') as double),
    len(parts) - $n in (1, 2)
from (select line, fields(text) as parts from batch_text)
where len(parts) > 0;

-- exchange/arpa_in_check: The first line that is not an n-gram.
select line, 'not a log probability with ' || n || ' words and a backoff weight'
from parsed
where (is_whole and log_p <= 1e-6 and log_backoff < 300) is not true
order by line
limit 1;

-- exchange/arpa_in_sizes: The number of n-grams of each order. Their words are the vocabulary's
-- now, with accents composed and without Moses's escapes, unless that would make two of them one.
create or replace temp table unigram as
select
    text,
    if(row_number() over (partition by own order by text != own, text) = 1, own, from_arpa(text)) as word
from (select distinct words[1] as text, nfc_normalize(from_moses(from_arpa(text))) as own from parsed where n = 1)
where text not in ('<s>', '</s>', '<unk>', '<UNK>');

insert into new_word select 'target', word, word from unigram;

select n, count(*) from parsed group by n;

-- exchange/arpa_was_escaped: Did any word lose an escape?
select count(*) > 0 from unigram where word != nfc_normalize(from_arpa(text)) and contains(text, '&');

-- exchange/arpa_in_finish: Store the n-grams. Returns the first line that KenLM would refuse too.
create or replace temp table coded_word as
with spelled as (select words[1] as text from parsed where n = 1)

select distinct text, coalesce(marker, word_id) as id
from spelled
left join (values ('<s>', 1), ('</s>', 2), ('<unk>', 3), ('<UNK>', 3)) as markers (text, marker) using (text)
left join unigram using (text)
left join (from model.coded.word where side = 'target') using (word)
union all
select '', 0;

create or replace temp table coded_ngram as
select line, n, w4.id as h4, w3.id as h3, w2.id as h2, w1.id as h1, w0.id as word, log_p, log_backoff
from parsed
left join coded_word as w4 on w4.text = coalesce(words[-5], '')
left join coded_word as w3 on w3.text = coalesce(words[-4], '')
left join coded_word as w2 on w2.text = coalesce(words[-3], '')
left join coded_word as w1 on w1.text = coalesce(words[-2], '')
left join coded_word as w0 on w0.text = words[-1];

drop table parsed;

delete from model.coded.ngram;

-- KenLM gives an unknown word a log probability of -100 if the file does not.
insert into model.coded.ngram
select n, h4, h3, h2, h1, word, null, 10 ** log_p, 10 ** log_backoff
from (
    from coded_ngram
    union all
    select 0, 1, 0, 0, 0, 0, unknown_word(), -100, 0
    where not exists (from coded_ngram where n = 1 and word = unknown_word())
)
order by n, h4, h3, h2, h1, word;

create or replace temp table fault as
select min(line) as line, 'a word that is not among the 1-grams' as problem
from coded_ngram
where h4 + h3 + h2 + h1 + word is null;

insert into fault
select max(line), 'an n-gram that is listed twice'
from coded_ngram
group by h4, h3, h2, h1, word
having count(*) > 1;

insert into fault
select min(line), 'an n-gram whose context is not listed'
from coded_ngram as longer
anti join coded_ngram as context
    on (context.h3, context.h2, context.h1, context.word) = (longer.h4, longer.h3, longer.h2, longer.h1)
    and context.h4 = 0
where longer.n > 1;

from fault where line is not null order by line, problem limit 1;
