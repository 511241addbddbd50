-- schema/views: The documented views. They use nothing but DuckDB, so they work in any client.
-- Keep to plain SQL here: a 1.x client cannot run a stored if().

-- No word contains a space, so no word can be mistaken for a marker.
create view coded.target_or_marker as
select word_id, word from coded.word where side = 'target'
union all
values (1, '<sentence start>'), (2, '<sentence end>'), (3, '<unknown word>');

create view vocabulary as
select side, word_id as id, word, count from coded.word where count is not null;

create view sentences as
select
    case when sentence.parallel then sentence.line end as line,
    corpus.name as corpus,
    sentence.file_line,
    sentence.id,
    sentence.source_text as source,
    sentence.target_text as target,
    len(sentence.source) as source_length,
    len(sentence.target) as target_length
from coded.sentence
inner join coded.corpus using (corpus_id);

create view removed as select name as corpus, file_line, id, source, target from coded.removed_pair;

create view models as
select name as model, nullif(direction, '') as direction, settings, facts from coded.model;

create view training_log as
select model.name as model, model.direction, iteration.iteration, log_likelihood, seconds
from coded.iteration
inner join coded.model using (model_id);

create view constants as
select model.name as model, direction, constant.name, value
from coded.constant
inner join coded.model using (model_id);

create view coded.source_word as select word_id, word from coded.word where side = 'source';
create view coded.target_word as select word_id, word from coded.word where side = 'target';

create view t as
select model.name as model, direction, source_word.word as source, target_word.word as target, p
from coded.t
inner join coded.model using (model_id)
left join coded.source_word on source_word.word_id = case when direction = 'forward' then f else e end
left join coded.target_word on target_word.word_id = case when direction = 'forward' then e else f end;

create view t_history as
select
    model.name as model,
    direction,
    iteration,
    source_word.word as source,
    target_word.word as target,
    p
from coded.t_history
inner join coded.model using (model_id)
left join coded.source_word on source_word.word_id = case when direction = 'forward' then f else e end
left join coded.target_word on target_word.word_id = case when direction = 'forward' then e else f end;

create view expected_counts as
select
    model.name as model,
    direction,
    iteration,
    source_word.word as source,
    target_word.word as target,
    count
from coded.count_history
inner join coded.model using (model_id)
left join coded.source_word on source_word.word_id = case when direction = 'forward' then f else e end
left join coded.target_word on target_word.word_id = case when direction = 'forward' then e else f end;

create view q_history as
select name as model, direction, iteration, j::int as j, i::int as i, l::int as l, m::int as m, count, p
from coded.q_history
inner join coded.model using (model_id);

create view q as
select model.name as model, model.direction, j::int as j, i::int as i, l::int as l, m::int as m, p
from coded.q
inner join coded.model using (model_id);

create view ngrams as
select
    n::int as n,
    concat_ws(' ', w4.word, w3.word, w2.word, w1.word) as context,
    w0.word,
    count,
    (sum(count) over (partition by n, h4, h3, h2, h1))::bigint as context_total,
    p,
    backoff
from coded.ngram
inner join coded.target_or_marker as w0 on ngram.word = w0.word_id
left join coded.target_or_marker as w1 on h1 = w1.word_id
left join coded.target_or_marker as w2 on h2 = w2.word_id
left join coded.target_or_marker as w3 on h3 = w3.word_id
left join coded.target_or_marker as w4 on h4 = w4.word_id;

create view phrases as
select
    * exclude (next_monotone, next_swap, source_count, target_count, origins, drops),
    1 - previous_monotone - previous_swap as previous_discontinuous,
    next_monotone,
    next_swap,
    1 - next_monotone - next_swap as next_discontinuous
from coded.phrase_pair;

create view subwords as
select subword, word as target, p
from coded.subword
inner join coded.target_word on word_id = e;

create view corrections as
select source_word.word as source, target_word.word as target, removed, kept, p
from coded.correction
inner join coded.source_word on source_word.word_id = f
inner join coded.target_word on target_word.word_id = e;

create view context_words as
select side, word, rank, class
from coded.context_word
inner join coded.word using (side, word_id);

create view context_vectors as select input, number, vector from coded.context_vector;

create view messages as from coded.message;

create view jumps as
with frequent as (
    select model_id, side, jump_row, word
    from coded.hmm_word
    inner join coded.word using (side, word_id)
    where jump_row > 2
)

select
    name as model,
    case when side = 'target' then 'forward' else 'reverse' end as direction,
    ['first', 'last', 'other', 'word'][least(jump_row, 3) + 1] as kind,
    word,
    jump.jump,
    p
from coded.jump
inner join coded.model using (model_id)
left join frequent using (model_id, side, jump_row)
where
    (jump_row <= 2 or word is not null)
    and model.direction = case when settings like '%"independent": true%'
        and side = 'source' then 'reverse' else 'forward' end;

create view fertility as
select name as model, direction, word, phi as fertility, p
from coded.fertility
inner join coded.model using (model_id)
inner join coded.word
    on side = case when direction = 'forward' then 'target' else 'source' end and word_id = e;

create view distortion as
select
    model.name as model,
    direction,
    e_class < value::int as opens_cept,
    case when model.name = 'ibm4' and opens_cept then e_class end as given_class,
    case when model.name != 'ibm3' then f_class end as generated_class,
    distance,
    p
from coded.placement
inner join coded.model using (model_id)
inner join (from coded.constant where name = 'classes') as classes using (model_id);

create view word_classes as
select name as model, direction, side, word, class
from coded.word_class
inner join coded.model using (model_id)
inner join coded.word using (side, word_id);

create view given_links as select line, source::int as source, target::int as target from coded.link;

create view gold as select pair, source_text as source, target_text as target, links from coded.gold;

create view gold_links as
select
    pair,
    source,
    target,
    string_split(source_text, ' ')[source + 1] as source_word,
    string_split(target_text, ' ')[target + 1] as target_word,
    sure
from (
    select
        pair,
        source_text,
        target_text,
        regexp_extract(link, '^[0-9]+')::int as source,
        regexp_extract(link, '[0-9]+$')::int as target,
        contains(link, '-') as sure
    from (select pair, source_text, target_text, unnest(regexp_extract_all(links, '[^ ]+')) as link from coded.gold)
);

create view link_classifier as select feature, unit, weight from coded.classifier;

create view word_habits as
select side, word, unlinked, with_previous, with_next, several
from coded.habit
inner join coded.word using (side, word_id);

create view weights as from coded.weight;

