-- hmm/start_jumps: Jumps start out likeliest at +1, falling off to both sides.
select 0 as model_id, side, jump_row::int as jump_row, jump::int as jump, 0.6 ** abs(jump - 1) + 0.02 as p
from (values ('source'), ('target')) as sides (side)
cross join range(3 + $frequent_words) as jump_rows (jump_row)
cross join range(-$longest_jump, $longest_jump + 1) as jumps (jump);

-- hmm/dictionary: The prior counts of those of the dictionary's words that the corpus has now.
with known as (from model.coded.word semi join model.coded.paired_word using (side, word_id))

select f, e, count
from (from model.coded.dictionary_entry where $dictionary::varchar is not null)
inner join (select word as source, word_id as f from known where side = 'source') using (source)
inner join (select word as target, word_id as e from known where side = 'target') using (target);

-- hmm/begin_signatures: Room for the hashed letter pairs of one side's words.
create temp table signature (word_id integer, low_bits ubigint, high_bits ubigint);

-- hmm/spellings: A range of them to hash.
select word_id, word from model.coded.word where side = $side and word_id between $first and $first + $count - 1;

-- hmm/add_signatures: And their hashes.
insert into signature from batch;

-- hmm/start_words: One side's words before training. A prefix is named by the first word that has
-- it. Each frequent word has a row of the jump table to itself; all others share row 2. The
-- reserved ids stand in for a word that was seen once and never linked.
create temp table paired as
select word_id, paired_word.count, rank, left(word, $prefix_length) as letters
from model.coded.word
inner join model.coded.paired_word using (side, word_id)
where side = $side;

create temp table prefixes as
select letters, min(word_id) as prefix, sum(count)::bigint as prefix_count from paired group by letters;

with frequent as (
    select word_id, 2 + row_number() over (order by count desc, rank) as jump_row
    from (from paired order by count desc, rank limit $frequent_words)
),

every_id as (
    select word_id, count, prefix, prefix_count, low_bits, high_bits
    from signature
    inner join (from paired inner join prefixes using (letters)) using (word_id)
    union all
    select word_id, 1, word_id, 1, 1, 1 from range(unknown_word() + 1) as reserved (word_id)
)

select
    0 as model_id,
    $side as side,
    word_id::int as word_id,
    prefix::int as prefix,
    coalesce(jump_row, 2)::int as jump_row,
    (count / total)::float as frequency,
    (count / prefix_count)::float as prefix_share,
    0::float as linked,
    0::float as prefix_linked,
    frequency as t_null,
    low_bits::ubigint as low_bits,
    high_bits::ubigint as high_bits
from every_id
cross join (select sum(count) + unknown_word() + 1 as total from paired)
left join frequent using (word_id);

-- hmm/saved_words: Carry on from a saved model's words.
select * replace (0 as model_id) from model.coded.hmm_word where model_id = $origin;

-- hmm/saved_jumps: And from its jumps.
select * replace (0 as model_id) from model.coded.jump where model_id = $origin;
