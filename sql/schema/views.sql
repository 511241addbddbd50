-- The documented views. They use nothing but DuckDB, so they work in any client.
-- Keep to plain SQL here: a 1.x client cannot run a stored if().

-- No word contains a space, so no word can be mistaken for a marker.
create view coded.target_or_marker as
select word_id, word from coded.word where side = 'target'
union all
values (1, '<sentence start>'), (2, '<sentence end>'), (3, '<unknown word>');

create view vocabulary as
select side, word_id as id, word, count from coded.word;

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

create view models as
select name as model, nullif(direction, '') as direction, settings, facts from coded.model;

create view training_log as
select model.name as model, model.direction, iteration.iteration, log_likelihood, seconds
from coded.iteration
inner join coded.model using (model_id);

create view t as
with by_side as (
    select
        model.name as model,
        model.direction,
        case when model.direction = 'forward' then f else e end as source_id,
        case when model.direction = 'forward' then e else f end as target_id,
        p
    from coded.t
    inner join coded.model using (model_id)
),

source_word as (select word_id as source_id, word as source from coded.word where side = 'source'),

target_word as (select word_id as target_id, word as target from coded.word where side = 'target')

select model, direction, source, target, p
from by_side
left join source_word using (source_id)
left join target_word using (target_id);

create view t_history as
select
    model.name as model,
    model.direction,
    iteration,
    source_word.word as source,
    target_word.word as target,
    p
from coded.t_history
inner join coded.model using (model_id)
left join (from coded.word where side = 'source') as source_word
    on source_word.word_id = case when direction = 'forward' then f else e end
left join (from coded.word where side = 'target') as target_word
    on target_word.word_id = case when direction = 'forward' then e else f end;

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
    * exclude (next_monotone, next_swap),
    1 - previous_monotone - previous_swap as previous_discontinuous,
    next_monotone,
    next_swap,
    1 - next_monotone - next_swap as next_discontinuous
from coded.phrase;

create view coded.named_parameter as
select
    model.name as model,
    model.direction,
    case when model.direction = 'forward' then 'target' else 'source' end as given_side,
    parameter.*
from coded.parameter
inner join coded.model using (model_id);

create view jumps as
with named as (
    select model, model_id, kind[:6] as side, a as jump_row, b - 7 as jump, p
    from coded.named_parameter
    where kind like '% jump'
),

frequent as (
    select model_id, side, jump_row, word
    from coded.hmm_word
    inner join coded.word using (side, word_id)
    where jump_row > 2
)

select
    model,
    case when side = 'target' then 'forward' else 'reverse' end as direction,
    ['first', 'last', 'other', 'word'][least(jump_row, 3) + 1] as kind,
    word,
    jump,
    p
from named
inner join (select model_id, direction as run, settings from coded.model) using (model_id)
left join frequent using (model_id, side, jump_row)
where
    (jump_row <= 2 or word is not null)
    and run = case when settings like '%"independent": true%' and side = 'source' then 'reverse' else 'forward' end;

create view fertility as
select model, direction, word, b as fertility, p
from coded.named_parameter
inner join coded.word on word.side = given_side and word.word_id = a
where kind = 'fertility';

create view distortion as
select
    model,
    direction,
    a < 32 as opens_cept,
    case when model = 'ibm4' and a < 32 then a end as given_class,
    case when model != 'ibm3' then b end as generated_class,
    c - 30 as distance,
    p
from coded.named_parameter
where kind = 'placement';

create view word_classes as
select model, direction, side, word, p::int as class
from coded.named_parameter
inner join coded.word on kind = side || ' class' and word_id = a;

create view given_links as select line, source::int as source, target::int as target from coded.link;

create view weights as from coded.weight;

