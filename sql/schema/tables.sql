-- schema/tables: The private tables of a model file. Words are ids here; schema/views.sql spells
-- them out. Ids 0 to 3 are the NULL word, the start and end markers and the unknown word.
create schema model.coded;

create table model.coded.setting (name varchar, value varchar);

-- One row for each load. Parallel and monolingual lines are numbered apart, each from 1.
create table model.coded.corpus (
    corpus_id integer,
    parallel boolean,
    name varchar,
    hash varchar,
    first_line integer,
    lines integer
);

-- The files of each load, as absolute paths and as seen from the database's folder. Files that hold
-- the same text share one corpus.
create table model.coded.corpus_file (corpus_id integer, name varchar, paths varchar[], relative_paths varchar[]);

-- The corpora of one command have one age, and a higher age is newer. A foreign corpus is in another
-- region's language than the database, or in another language.
create table model.coded.arrival (corpus_id integer, age integer, is_foreign boolean);

-- Pairs that are older than their corpus, since an earlier version of its file had them.
create table model.coded.older_pair (line integer, age integer);

-- Lines that a reload took out, which can be put back. `message` is a row of that table, as JSON.
create table model.coded.removed_pair (
    name varchar,
    parallel boolean,
    age integer,
    is_foreign boolean,
    file_line integer,
    id varchar,
    source varchar,
    target varchar,
    message varchar
);

-- Monolingual text has a target side only.
create table model.coded.sentence (
    corpus_id integer,
    parallel boolean,
    line integer,
    file_line integer,
    id varchar,
    source integer[],
    target integer[],
    source_text varchar using compression zstd,
    target_text varchar using compression zstd
);

-- What a line of `sentence` cannot hold of a catalogue's entry or a memory's unit: its breaks, edges
-- and inline codes, its context, and its plural forms with gettext's rule. Most lines have no row.
create table model.coded.message (
    line integer,
    source varchar,
    target varchar,
    context varchar,
    plural varchar,
    forms varchar[],
    rule varchar
);

-- The count is 0 for a word that only an imported model has. It is NULL for one whose text has
-- been unloaded, which stays for the models that were trained on it.
create table model.coded.word (side varchar, word_id integer, word varchar, count bigint);

-- The words of the parallel text, which is all that aligners know. `rank` numbers them as they
-- first came in it, and breaks ties where an id would let other text have a say.
create table model.coded.paired_word (side varchar, word_id integer, rank integer, count bigint);

-- Chinese, Thai and their like are cut into the words of this list whose costs add up to least.
create table model.coded.unspaced_word (side varchar, word varchar, cost double);

-- How each word was written, from which the decoder restores case and spacing.
create table model.coded.spelling (
    side varchar,
    word_id integer,
    spelling varchar,
    count bigint,
    line_initial bigint,
    clings_left bigint,
    clings_right bigint
);

-- How surely a teacher links each source token of a pair with each target token, in thousandths.
create table model.coded.lesson (key uhugeint, cells smallint[]);

-- Links that the user supplied, as 0-based token positions.
create table model.coded.link (line integer, source smallint, target smallint);

-- One row for each model and direction. Settings and facts are JSON objects. The digest changes
-- whenever the parameters do, so that a model built on this one can tell.
create table model.coded.model (
    model_id integer,
    name varchar,
    direction varchar,
    corpus varchar,
    settings varchar,
    facts varchar,
    digest varchar
);

-- The numbers that the release which trained a model had built in, as JSON.
create table model.coded.constant (model_id integer, name varchar, value varchar);

create table model.coded.iteration (
    model_id integer,
    iteration integer,
    log_likelihood double,
    seconds double
);

-- In the next tables f, i and m belong to the side that the model generates, and e, j and
-- l to the side that it is given. Each model's rows are stored in the order of their columns.
create table model.coded.t (model_id integer, f integer, e integer, p double);
create table model.coded.t_history (model_id integer, iteration integer, f integer, e integer, p double);
create table model.coded.q (model_id integer, m smallint, l smallint, i smallint, j smallint, p double);
create table model.coded.count_history (model_id integer, iteration integer, f integer, e integer, count double);
create table model.coded.q_history (model_id integer, iteration integer, m smallint, l smallint, i smallint, j smallint, count double, p double);
create table model.coded.length_count (model_id integer, m smallint, l smallint, pairs bigint);

-- Models 3 to 5. Word 0's fertilities are those of all words. A placement whose e_class is the
-- number of classes is that of a word which does not open its cept.
create table model.coded.fertility (model_id integer, e integer, phi integer, p double);
create table model.coded.placement (model_id integer, e_class integer, f_class integer, distance integer, p double);
create table model.coded.word_class (model_id integer, side varchar, word_id integer, class integer);

-- The HMM keeps counts, of source word f with target word e, from which it makes t both ways.
-- Rows 0 to 2 of its jumps are the first, the last and any other; then come the frequent words'.
create table model.coded.pair_count (model_id integer, f integer, e integer, count float);
create table model.coded.prefix_count (model_id integer, f integer, e integer, count float);
create table model.coded.jump (model_id integer, side varchar, jump_row integer, jump integer, p double);
create table model.coded.hmm_word (
    model_id integer,
    side varchar,
    word_id integer,
    prefix integer,
    jump_row integer,
    frequency float,
    prefix_share float,
    linked float,
    prefix_linked float,
    t_null float,
    low_bits ubigint,
    high_bits ubigint
);

-- Pairs whose links the user has corrected. Their text has one space between words, which the
-- links count: 0-0 is sure, and 0?0 possible. The key is the macro pair_key's.
create table model.coded.gold (
    pair integer,
    key uhugeint,
    source integer[],
    target integer[],
    source_text varchar,
    target_text varchar,
    links varchar
);

-- Those of them that were saved one by one, and did not come from a file.
create table model.coded.saved_gold (key uhugeint);

-- What an HMM has learnt from them: a network's weights, and what each of their words tends to do.
create table model.coded.classifier (model_id integer, feature varchar, unit integer, weight float);
create table model.coded.habit (
    model_id integer,
    side varchar,
    word_id integer,
    unlinked float,
    with_previous float,
    with_next float,
    several float
);

-- Prior counts from the user's dictionary. Its words need not be in the corpus yet.
create table model.coded.dictionary_entry (source varchar, target varchar, count double);

-- Phrases are words joined by spaces. The discontinuous orientation has what the other two leave.
-- `origins` has three bits for each target word, from the lowest: which source word gave it. A pair
-- `drops` if it has a content word with no counterpart. Both are NULL where the links are not known.
create table model.coded.phrase_pair (
    source varchar,
    target varchar,
    count integer,
    p_source float,
    lex_source float,
    p_target float,
    lex_target float,
    previous_monotone float,
    previous_swap float,
    next_monotone float,
    next_swap float,
    source_count integer,
    target_count integer,
    origins integer,
    drops boolean
);

-- The phrase model's context network. Vectors are in 48ths; words of rank 3 share one.
create table model.coded.context_word (model_id integer, side varchar, word_id integer, rank integer, class integer);
create table model.coded.context_vector (model_id integer, place integer, input varchar, number integer, vector tinyint[]);

-- Its translations of parts of words, and those of whole words that corrections have taken out.
create table model.coded.subword (model_id integer, subword varchar, e integer, p float);
create table model.coded.correction (model_id integer, f integer, e integer, removed integer, kept integer, p float);

create table model.coded.weight (model varchar, feature varchar, weight double);

-- h1 is the word before `word`, h2 the one before that, and so on; 0 where the n-gram is shorter.
-- `backoff` is the weight of the next lower order when the n-gram is itself a context.
create table model.coded.ngram (
    n utinyint,
    h4 integer,
    h3 integer,
    h2 integer,
    h1 integer,
    word integer,
    count bigint,
    p double,
    backoff double
);
