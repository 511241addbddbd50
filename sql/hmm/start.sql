-- hmm/start_jumps: Jumps start out likeliest at +1, falling off to both sides.
select
    0 as model_id,
    side,
    jump_row::int as jump_row,
    jump::int as jump,
    0.6 ** abs(jump - 1) + 0.02 as p
from (values ('source'), ('target')) as sides (side)
cross join range(3 + $frequent_words) as jump_rows (jump_row)
cross join range(-$longest_jump, $longest_jump + 1) as jumps (jump);

-- hmm/dictionary: The prior counts of those of the dictionary's words that the corpus has now. A
-- model that is updated has those of its own words already.
with known as (from model.coded.word semi join model.coded.paired_word using (side, word_id)),

old as (from model.coded.hmm_word where model_id = $updated)

select f, e, count
from (from model.coded.dictionary_entry where $dictionary::varchar is not null)
inner join (select word as source, word_id as f from known where side = 'source') using (source)
inner join (select word as target, word_id as e from known where side = 'target') using (target)
where f not in (select word_id from old where side = 'source') or e not in (select word_id from old where side = 'target');

-- hmm/begin_signatures: Room for the hashed letter pairs of one side's words.
create temp table signature (word_id integer, low_bits ubigint, high_bits ubigint);

-- hmm/spellings: A range of them to hash.
select word_id, word
from model.coded.word
anti join (from model.coded.hmm_word where model_id = $updated) using (side, word_id)
where side = $side and word_id between $first and $first + $count - 1;

-- hmm/add_signatures: And their hashes.
insert into signature from batch;

-- hmm/start_words: One side's words before training. A prefix is named by the first word that has
-- it. Each frequent word has a row of the jump table to itself; all others share row 2. The
-- reserved ids stand in for a word that was seen once and never linked. In an update, the old words
-- keep all that they had but their frequencies. Gold pairs from outside the corpus count too.
create temp table old as
from model.coded.hmm_word
where model_id = $updated and side = $side and word_id > unknown_word();
insert into signature select word_id, low_bits, high_bits from old;

create temp table more as
select word_id, count(*) as more
from (select unnest(if($side = 'source', source, target)) as word_id from outside)
group by all;

create temp table paired as
select
    word_id,
    coalesce(own.count, 0) + coalesce(more, 0) as count,
    coalesce(rank, word_id) as rank,
    prefix_of(word, $prefix_length, $han_prefix_length) as letters
from (from model.coded.word where side = $side)
left join (from model.coded.paired_word where side = $side) as own using (word_id)
left join more using (word_id)
where own.count > 0 or more > 0;

create temp table prefixes as
select
    letters,
    coalesce(min(old.prefix), min(word_id)) as prefix,
    sum(count)::bigint as prefix_count,
    max(prefix_linked) as prefix_linked
from paired
left join old using (word_id)
group by letters;

with frequent as (
    select word_id, 2 + row_number() over (order by count desc, rank, word_id) as jump_row
    from (from paired where $updated = 0 order by count desc, rank, word_id limit $frequent_words)
),

every_id as (
    select word_id, count, prefix, prefix_count, prefix_linked, low_bits, high_bits
    from signature
    inner join (from paired inner join prefixes using (letters)) using (word_id)
    union all
    select word_id, 1, word_id, 1, 0, 1, 1 from range(unknown_word() + 1) as reserved (word_id)
)

select
    0 as model_id,
    $side as side,
    word_id::int as word_id,
    prefix::int as prefix,
    coalesce(old.jump_row, frequent.jump_row, 2)::int as jump_row,
    (count / total)::float as frequency,
    (count / prefix_count)::float as prefix_share,
    coalesce(linked, 0)::float as linked,
    coalesce(prefix_linked, 0)::float as prefix_linked,
    coalesce(t_null, count / total)::float as t_null,
    low_bits::ubigint as low_bits,
    high_bits::ubigint as high_bits
from every_id
cross join (select sum(count) + unknown_word() + 1 as total from paired)
left join frequent using (word_id)
left join (select word_id, jump_row, linked, t_null from old) as old using (word_id);

-- hmm/saved_words: Carry on from a saved model's words.
select * replace (0 as model_id) from model.coded.hmm_word where model_id = $origin;

-- hmm/saved_jumps: And from its jumps.
select * replace (0 as model_id) from model.coded.jump where model_id = $origin;
