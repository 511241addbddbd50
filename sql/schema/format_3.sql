-- The tables that format 3 adds or rewrites, from those of format 2. These steps are frozen.
-- The table that a step rewrites is there as `older_` and its name.

-- schema/corpus_file_3: Format 2 knew one file, or one pair of files, for each corpus.
select corpus_id, name, paths, relative_paths
from model.coded.origin
inner join model.coded.corpus using (corpus_id);

-- schema/arrival_3: It took each corpus to be newer than the one before, and all to be in the right languages.
select corpus_id, corpus_id as age, false as is_foreign from model.coded.corpus;

-- schema/older_pair_3: It did not know when a pair had first come,
select 0 as line, 0 as age limit 0;

-- schema/removed_pair_3: nor keep what a reload took out.
select
    '' as name,
    true as parallel,
    0 as age,
    false as is_foreign,
    0 as file_line,
    '' as id,
    '' as source,
    '' as target,
    '' as message
limit 0;

-- schema/saved_gold_3: It did not say which gold came from an inbox. If there has been one, any may have.
select key from model.coded.gold where exists (from model.coded.setting where name = 'inbox');

-- schema/unspaced_word_3: It cut Chinese, Thai and their like into characters, and such a file still does.
select '' as side, '' as word, 0::double as cost limit 0;

-- schema/lesson_3: It had no teacher.
select 0::uhugeint as key, []::smallint[] as cells limit 0;

-- schema/model_3: It left out some settings that had their defaults, and worked out a model's digest
-- from the rest. The digest is now stored, so the models that were built on this one still know it.
with unrecorded as (
    select model_id, string_agg(format('"{}": {}, ', setting, value), '' order by setting) as more
    from model.coded.older_model
    inner join (
        values
            ('ibm1|ibm2|diagonal|bayes', 'no_null', 'false'),
            ('hmm', 'gold', 'null'),
            ('hmm', 'encoder', 'null'),
            ('hmm', 'encoder_revision', 'null'),
            ('hmm', 'teacher', 'null'),
            ('phrase', 'context', 'false'),
            ('phrase', 'compact', 'false')
    ) as later (models, setting, value) on regexp_full_match(name, models)
    where not list_has_any(json_keys(settings), [setting, 'imported', 'given_links'])
    group by model_id
)

select
    model_id,
    name,
    direction,
    corpus,
    '{' || coalesce(more, '') || settings[2:] as settings,
    facts,
    sha256(
        '["' || corpus || '", ' || settings || ', ' || coalesce(facts ->> 'iterations', 'null')
        || coalesce(', ' || (facts ->> 'updated_pairs'), '') || ']'
    )[:12] as digest
from model.coded.older_model
left join unrecorded using (model_id);

-- schema/constant_3: Its HMM had prefixes of one length in every script.
from model.coded.older_constant
union all
select model_id, 'han_prefix_length', value from model.coded.older_constant where name = 'prefix_length';

-- schema/setting_3: Format 1 had the dictionary's hash only among the settings of the model that used it.
from model.coded.older_setting
union all
select
    'dictionary',
    coalesce((select max(settings ->> 'dictionary') from model.coded.model where name = 'hmm'), 'unknown')
where
    exists (from model.coded.dictionary_entry)
    and not exists (from model.coded.older_setting where name = 'dictionary');
