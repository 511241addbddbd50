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
select unnest([-line] || generated || [0] || given) as value
from usable_pairs(false, $longest, sentences := $table)
where line between $first and $last and ($every = 1 or (line * 2654435761 >> 12) % $every = 0);

-- corpus/token_count: The number of tokens on one side of everything loaded.
select coalesce(sum(count), 0)::bigint from model.coded.word where side = $side;

-- corpus/vocabulary_size: One more than the highest word id of one side.
select coalesce(max(word_id), unknown_word()) + 1 from model.coded.word where side = $side;

-- corpus/paired_words: The number of different words on one side of the parallel text.
select count(*) from model.coded.paired_word where side = $side;

-- corpus/word_counts: Each word's count on one side of the parallel text.
select word_id, count from model.coded.paired_word where side = $side;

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
