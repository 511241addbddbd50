-- hmm/save: Copy what aligning needs to the model file: the words and jumps,
insert into model.coded.hmm_word select * replace ($model_id as model_id)
from words
order by side, word_id;
insert into model.coded.jump select * replace ($model_id as model_id) from jumps order by all;

-- hmm/save_counts: and the counts, a range of words at a time, so that each sort is small.
insert into model.coded.pair_count
select $model_id, f, e, count
from pair_totals
where count > $least and f between $first and $last
order by f, e;

insert into model.coded.prefix_count
select $model_id, f, e, count
from prefix_totals
where count > $least and f between $first and $last
order by f, e;

-- hmm/ranges: Such ranges, of source words or of target words.
with sizes as (select if($reverse, e, f) as word, count(*) as size from pair_totals group by word),

parts as (select max(word) as last from (select word, sum(size) over (order by word) // $rows as part from sizes) group by part)

select coalesce(lag(last) over (order by last) + 1, 0) as first, last
from (from parts union select 2147483647)
order by last;

-- hmm/given_totals: What one direction's t divides by.
create or replace temp table given_total as
select if($reverse, f, e) as given, exact_sum(count::double) as total
from pair_totals
where count > $least
group by all
union all
select null_word(), exact_sum(t_null::double)
from words
where side = if($reverse, 'target', 'source') and word_id > unknown_word();

-- hmm/save_t: A range of that t, for people to read: relative frequencies, without backing off.
insert into model.coded.t
with kept as (
    select if($reverse, e, f) as generated, if($reverse, f, e) as given, count::double as count
    from pair_totals
    where count > $least
    union all
    select word_id, null_word(), t_null
    from words
    where side = if($reverse, 'target', 'source') and word_id > unknown_word()
)

select $model_id, generated, given, unfixed(fixed(count)) / total
from kept
inner join given_total using (given)
where generated between $first and $last
order by generated, given;

-- hmm/with_saved: An update's counts, added to those of the model that it updates.
select f, e, exact_sum(count)::float as count
from (select f, e, count from piece union all select f, e, count from query_table($saved) where model_id = $updated)
group by f, e;

-- hmm/piece: Some of a run's counts.
select f, e, count as p from piece;

-- hmm/piece_size: The number of rows in that piece.
select count(*) from piece;

-- hmm/last_word: The highest id that one side of a run or of a saved model has.
select max(word_id) from query_table($table) where model_id = $model_id and side = $side;

-- hmm/word_rows: A range of its words.
select * exclude (model_id, side)
from query_table($table)
where model_id = $model_id and side = $side and word_id between $first and $first + $count - 1;

-- hmm/jump_rows: A model's jumps, as the places of an array.
select jump_row, jump + $longest_jump as bucket, p
from query_table($table)
where model_id = $model_id and side = $side;

-- hmm/known_prefixes: For each new word, the trained prefix that it has, if any.
with prefixes as (
    select word_id as prefix, prefix_of(word, $prefix_length, $han_prefix_length) as letters
    from model.coded.word
    semi join (from model.coded.hmm_word where model_id = $model_id and prefix = word_id) using (side, word_id)
    where side = $side
)

select number, prefix
from prefixes
inner join (select number, prefix_of(word, $prefix_length, $han_prefix_length) as letters from new_word) using (letters);
