-- The tables that format 2 adds, from those of format 1. These steps are frozen.

-- schema/origin_2: Format 1 has only the names of a load's files, as they were typed.
select
    corpus_id,
    [path for path in string_split(name, ' and ') if path not in ('stdin', 'the given text')] as paths,
    paths as relative_paths
from model.coded.corpus;

-- schema/paired_word_2: Its counts include monolingual text.
with monolingual as (
    select 'target' as side, word_id, count(*) as unpaired
    from (select unnest(target) as word_id from model.coded.sentence where not parallel)
    group by word_id
)

select side, word_id, word_id as rank, count - coalesce(unpaired, 0) as count
from model.coded.word
left join monolingual using (side, word_id)
where count > coalesce(unpaired, 0);

-- schema/dictionary_entry_2: Its dictionary has ids.
select source.word as source, target.word as target, dictionary.count
from model.coded.dictionary
inner join model.coded.word as source on source.side = 'source' and source.word_id = f
inner join model.coded.word as target on target.side = 'target' and target.word_id = e;

-- schema/constant_2: What release 1 had built in.
select model_id, constant.name, value
from model.coded.model
inner join (
    values
        ('ibm2|diagonal', 'p_null', '0.08'), ('ibm2|diagonal', 'tension', '4.0'),
        ('diagonal', 'prior', '0.01'), ('diagonal', 'chance', '1.25'), ('bayes', 'theta', '0.0001'),
        ('hmm', 'p_null', '0.07'), ('hmm', 'uniform_share', '0.02'), ('hmm', 'longest_jump', '7'),
        ('hmm', 'frequent_words', '50'), ('hmm', 'prefix_length', '4'),
        ('hmm', 'spelling_prior', '5.0'), ('hmm', 'prefix_prior', '5.0'),
        ('hmm', 'frequency_prior', '0.3'), ('hmm', 'least_overlap', '0.45'),
        ('hmm', 'own_count', '1.0'), ('hmm', 'hash_factor', '2654435761'),
        ('hmm', 'alike_letters', '["kqyjzw", "cciisv", "h''"]'),
        ('ibm[345]', 'p1', '0.15'), ('ibm[345]', 'least_t', '1e-07'), ('ibm[345]', 'excess', '-8.0'),
        ('ibm[345]', 'most_fertility', '9'), ('ibm[345]', 'reach', '30'), ('ibm[345]', 'classes', '32'),
        ('phrase', 'longest_phrase', '7'), ('phrase', 'options', '20'),
        ('phrase', 'threshold', '0.3'), ('phrase', 'longest_singleton', '3')
) as constant (models, name, value) on regexp_full_match(model.name, models);

-- schema/count_history_2: It kept only t.
select * rename (p as count) from model.coded.t_history limit 0;

-- schema/q_history_2: Likewise.
select model_id, 0 as iteration, m, l, i, j, p as count, p from model.coded.q limit 0;

-- schema/pair_count_2: Its counts are in columns named p.
select * rename (p as count) from model.coded.hmm_count;

-- schema/prefix_count_2: Likewise.
select * rename (p as count) from model.coded.hmm_prefix_count;

-- schema/jump_2: Its small tables share one, whose indices a, b and c count from 0.
select model_id, kind[:6] as side, a as jump_row, b - 7 as jump, p
from model.coded.parameter
where kind like '% jump';

-- schema/fertility_2: Likewise.
select model_id, a as e, b as phi, p from model.coded.parameter where kind = 'fertility';

-- schema/placement_2: Likewise.
select model_id, a as e_class, b as f_class, c - 30 as distance, p
from model.coded.parameter
where kind = 'placement';

-- schema/word_class_2: Likewise.
select model_id, kind[:6] as side, a as word_id, p::int as class
from model.coded.parameter
where kind like '% class';

-- schema/phrase_pair_2: It did not keep how often each phrase was seen, nor the links inside.
select
    *,
    null::integer as source_count,
    null::integer as target_count,
    null::integer as origins,
    null::boolean as drops
from model.coded.phrase;

-- schema/gold_2: It had no gold links,
select
    0 as pair,
    0::uhugeint as key,
    [0] as source,
    [0] as target,
    '' as source_text,
    '' as target_text,
    '' as links
limit 0;

-- schema/classifier_2: nor a classifier,
select 0 as model_id, '' as feature, 0 as unit, 0::float as weight limit 0;

-- schema/habit_2: nor its words' habits.
select
    0 as model_id,
    '' as side,
    0 as word_id,
    0::float as unlinked,
    0::float as with_previous,
    0::float as with_next,
    0::float as several
limit 0;

-- schema/context_word_2: It had no context network,
select 0 as model_id, '' as side, 0 as word_id, 0 as rank, 0 as class limit 0;

-- schema/context_vector_2: nor its vectors,
select 0 as model_id, 0 as place, '' as input, 0 as number, [0::tinyint] as vector limit 0;

-- schema/subword_2: nor subwords,
select 0 as model_id, '' as subword, 0 as e, 0::float as p limit 0;

-- schema/correction_2: nor corrections,
select 0 as model_id, 0 as f, 0 as e, 0 as removed, 0 as kept, 0::float as p limit 0;

-- schema/message_2: and it read no catalogues.
select 0 as line, '' as source, '' as target, '' as context, '' as plural, [''] as forms, '' as rule
limit 0;
