-- The private tables of a model file. Words are ids here; schema/views.sql spells them out.
-- Ids 0 to 3 are the NULL word, the start and end markers and the unknown word.
use model;
create schema coded;

create table coded.setting (name varchar, value varchar);
insert into coded.setting values ('format_version', $format_version);

-- One row for each load. Parallel and monolingual lines are numbered apart, each from 1.
create table coded.corpus (
    corpus_id integer,
    parallel boolean,
    name varchar,
    hash varchar,
    first_line integer,
    lines integer
);

-- Monolingual text has a target side only.
create table coded.sentence (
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

create table coded.word (side varchar, word_id integer, word varchar, count bigint);

-- How each word was written, from which the decoder restores case and spacing.
create table coded.spelling (
    side varchar,
    word_id integer,
    spelling varchar,
    count bigint,
    line_initial bigint,
    clings_left bigint,
    clings_right bigint
);

-- Links that the user supplied, as 0-based token positions.
create table coded.link (line integer, source smallint, target smallint);

-- One row for each model and direction. Settings and facts are JSON objects.
create table coded.model (
    model_id integer,
    name varchar,
    direction varchar,
    corpus varchar,
    settings varchar,
    facts varchar
);

create table coded.iteration (
    model_id integer,
    iteration integer,
    log_likelihood double,
    seconds double
);

-- In the next three tables f, i and m belong to the side that the model generates, and e, j and
-- l to the side that it is given. Each model's rows are stored in the order of their columns.
create table coded.t (model_id integer, f integer, e integer, p double);
create table coded.t_history (model_id integer, iteration integer, f integer, e integer, p double);
create table coded.q (model_id integer, m smallint, l smallint, i smallint, j smallint, p double);
create table coded.length_count (model_id integer, m smallint, l smallint, pairs bigint);

-- Each model's smaller tables, such as jumps and fertilities. `kind` names the table, and a, b
-- and c are its indices, 0 where unused. schema/views.sql shows what they mean.
create table coded.parameter (model_id integer, kind varchar, a integer, b integer, c integer, p double);

-- The HMM keeps counts, of source word f with target word e, from which it makes t both ways.
create table coded.hmm_count (model_id integer, f integer, e integer, p float);
create table coded.hmm_prefix_count (model_id integer, f integer, e integer, p float);
create table coded.hmm_word (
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

-- Prior counts from the user's dictionary.
create table coded.dictionary (f integer, e integer, count double);

-- Phrases are words joined by spaces. The discontinuous orientation has what the other two leave.
create table coded.phrase (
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
    next_swap float
);

create table coded.weight (model varchar, feature varchar, weight double);

-- h1 is the word before `word`, h2 the one before that, and so on; 0 where the n-gram is shorter.
-- `backoff` is the weight of the next lower order when the n-gram is itself a context.
create table coded.ngram (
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
