-- exchange/export_macros: Words as other tools' files spell them; exchange/macros undoes this.
set variable lacks_final_sigma = $lacks_final_sigma;
set variable escapes_arpa = $escapes_arpa;

create or replace temp macro spelled_out(text) as
    if(getvariable('lacks_final_sigma'), final_sigma(text), text);

create or replace temp view arpa_word as
select
    word_id,
    case
        when getvariable('escapes_arpa') then to_moses(spelled_out(word))
        when regexp_full_match(word, '\\*(<s>|</s>|<unk>)') then '\' || word
        else spelled_out(word)
    end as text
from model.coded.word
where side = 'target'
union all
values (0, null), (1, '<s>'), (2, '</s>'), (3, '<unk>');

create or replace temp macro spelled(ngrams) as table
select ngram.*, concat_ws(' ', w4.text, w3.text, w2.text, w1.text, w0.text) as text
from query_table(ngrams) as ngram
inner join arpa_word as w4 on h4 = w4.word_id
inner join arpa_word as w3 on h3 = w3.word_id
inner join arpa_word as w2 on h2 = w2.word_id
inner join arpa_word as w1 on h1 = w1.word_id
inner join arpa_word as w0 on word = w0.word_id;

-- A view's rows, of one model and direction if those are not NULL. Not every view has the columns.
create or replace temp macro exported(view_name, only_model, only_direction) as table
from query_table(view_name) as shown
where
    (only_model is null or (to_json(shown) ->> 'model') = only_model)
    and (only_direction is null or (to_json(shown) ->> 'direction') = only_direction);

-- exchange/views: The documented views.
select view_name
from duckdb_views()
where database_name = 'model' and schema_name = 'main'
order by all;

-- exchange/view_columns: A view's columns.
select column_name
from duckdb_columns()
where database_name = 'model' and schema_name = 'main' and table_name = $view
order by column_index;

-- exchange/view_rows: A view's rows, or those of one model and direction.
from exported($view, $model, $direction);

-- exchange/view_parquet: The same rows, as a Parquet file.
copy (from exported($view, $model, $direction)) to $path (format parquet, use_tmp_file false);

-- exchange/phrase_table: The phrase table as Moses reads it, in the order of its bytes. The last field
-- has c(target), c(source) and c(pair). A table of format 1 lacks the first two, and gets the sums
-- over the pairs that it kept.
with by_target as (select target, sum(count) as target_sum from model.coded.phrase_pair where target_count is null group by all),

by_source as (select source, sum(count) as source_sum from model.coded.phrase_pair where source_count is null group by all)

select
    printf(
        '%s ||| %s ||| %.7g %.7g %.7g %.7g',
        to_moses(spelled_out(source)), to_moses(spelled_out(target)), p_source, lex_source, p_target, lex_target
    )
    || coalesce(
        ' |||  ||| ' || coalesce(target_count, target_sum) || ' ' || coalesce(source_count, source_sum) || ' ' || count, ''
    )
from model.coded.phrase_pair
left join by_target using (target)
left join by_source using (source)
order by all;

-- exchange/reordering_table: The orientations as Moses reads them (msd-bidirectional-fe).
select printf(
    '%s ||| %s ||| %.6f %.6f %.6f %.6f %.6f %.6f',
    to_moses(spelled_out(source)), to_moses(spelled_out(target)),
    previous_monotone, previous_swap, previous_discontinuous, next_monotone, next_swap, next_discontinuous
)
from model.phrases
order by all;

-- exchange/null_words: What NULL translates to, in the columns of inspect/lexicon.
select
    if($given = 'source', 'NULL', word) as source,
    if($given = 'source', word, 'NULL') as target,
    printf('%.6g', p)::double,
    0,
    $given
from (from model.coded.t where model_id = $model_id and e = null_word() and $is_direct and p >= $least)
inner join (from model.coded.word where side != $given) on f = word_id
order by p desc, word
limit $top;
