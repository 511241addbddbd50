-- corpus/size: The number of pairs and of monolingual lines.
select
    coalesce(sum(lines) filter (parallel), 0) as pairs,
    coalesce(sum(lines) filter (not parallel), 0) as monolingual_lines
from model.coded.corpus;

-- corpus/loads: What has been loaded.
select corpus_id, parallel, name, hash, first_line, lines from model.coded.corpus order by corpus_id;

-- corpus/files: Each load, for each file that holds it, with that file's name and place.
select corpus_id, parallel, corpus_file.name, hash, first_line, lines, paths, relative_paths
from model.coded.corpus
inner join model.coded.corpus_file using (corpus_id)
order by corpus_id, corpus_file.name != corpus.name, corpus_file.name;

-- corpus/hashes: The hashes of the loads, in their order.
select hash from model.coded.corpus where parallel or $monolingual_too order by corpus_id;

-- corpus/text: A range of lines, as they were written.
select coalesce(source_text, '') as source, target_text as target
from model.coded.sentence
where parallel = $parallel and line between $first and $last
order by line;

-- corpus/text_sizes: The bytes of each, from which batches are cut.
select coalesce(strlen(source_text), 0) + strlen(target_text) + 16 as size
from model.coded.sentence
where parallel = $parallel and line between $first and $last
order by line;

-- corpus/coded_pairs: A range of the loaded pairs that training can use, or one in $every of them,
-- as one run of numbers: for each pair, minus its line number, its source words, a 0, and its target words.
select unnest(list_concat([-line], generated, [0], given)) as value
from usable_pairs(false, $longest, sentences := $table)
where line between $first and $last and ($every = 1 or (line * 2654435761 >> 12) % $every = 0);

-- corpus/token_count: The number of tokens on one side of everything loaded.
select coalesce(sum(count), 0)::bigint from model.coded.word where side = $side;

-- corpus/paired_tokens: The same, for the parallel text alone.
select coalesce(sum(count), 0)::bigint from model.coded.paired_word where side = $side;

-- corpus/vocabulary_size: One more than the highest word id of one side.
select coalesce(max(word_id), unknown_word()) + 1 from model.coded.word where side = $side;

-- corpus/paired_words: The number of different words on one side of the parallel text.
select count(*) from model.coded.paired_word where side = $side;

-- corpus/word_counts: Each word's count on one side of the parallel text.
select word_id, count from model.coded.paired_word where side = $side;

-- corpus/signs: The ids of one side's numbers, punctuation and protected spans.
select word_id from model.coded.word where side = $side and not is_word(word);

-- corpus/numbers: Of its numbers alone.
select word_id from model.coded.word where side = $side and regexp_full_match(word, $pattern);

-- corpus/spelt_words: The words that have the ids in `batch_word`.
select word from batch_word inner join (from model.coded.word where side = $side) using (word_id) order by word_id;

-- corpus/endings: The endings that most often make one source word of another, as -s does in English.
with words as (select word from model.coded.word where side = 'source' and regexp_full_match(word, '[\pL\pM]{3,}')),

cut as (
    select left(word, -size) as stem, right(word, size) as ending
    from words
    cross join range(1, $longest + 1) as sizes (size)
)

select ending
from cut
semi join words on word = stem
group by ending
qualify count(*) >= $least * max(count(*)) over ()
order by ending;

-- corpus/begin_wordings: Room for the keys of each pair's words. Every connection can read it.
create or replace table memory.corpus_wording (line integer, source_key ubigint, key ubigint);

-- corpus/add_wordings: A batch of them.
insert into memory.corpus_wording from batch_key;

-- corpus/repeats: How often it has each of a batch's keys.
select number, count(*) as pairs from memory.corpus_wording inner join batch_key using (key) group by number;

-- corpus/other_translations: For each of a batch's sources, the newest translation of just that text.
create or replace temp table same_words as
select number, text, max(line) as line
from memory.corpus_wording
inner join batch_source using (source_key)
where not list_contains($hidden::int[], line)
group by number, text;

select number, target_text
from (from model.coded.sentence where parallel and line in (select line from same_words))
inner join same_words using (line)
where text_key(source_text) = text_key(text::varchar);

-- corpus/look_up: The ids of a batch's words. One that Moses has escaped may be known without that.
with tried as (
    select number, word, 0 as rank from batch_word
    union all
    select number, unescaped(word), 1 from batch_word where $unescape and contains(word, '&')
)

select number, word_id, word
from model.coded.word
inner join tried using (word)
where side = $side
order by rank desc;

-- corpus/first_words: Some of one side's words, with their ids.
select word, word_id from model.coded.word where side = $side limit $most;

-- corpus/word_ids: The ids of those of these words that one side has.
select word_id, word
from model.coded.word
where side = $side and word in (select unnest($words::varchar[]));

-- corpus/sides_by_words: Of the words in `sample`, how many are typical of the side that they were
-- given for, and how many of the other.
with counts as (
    select
        word,
        sum(if(side = 'source', count, 0)) as source,
        sum(if(side = 'target', count, 0)) as target
    from model.coded.word
    semi join sample using (word)
    group by word
)

select count(*) filter (is_source = (source > target)), count(*) filter (is_source != (source > target))
from sample
inner join counts using (word)
where greatest(source, target) > 5 * least(source, target);
