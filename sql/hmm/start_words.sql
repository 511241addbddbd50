-- One side's words before training. A prefix is named by the first word that has it.
-- Each of the most frequent words has a row of the jump table to itself; all others share row 2.
-- The reserved ids stand in for a word that was seen once and never linked.
insert into scratch.word
with words as (
    select
        word_id,
        greatest(count, 1) as count,
        min(word_id) over (partition by left(word, $length)) as prefix,
        row_number() over (order by count desc, word_id) as rank,
        low_bits,
        high_bits
    from model.coded.word
    inner join signature using (word_id)
    where side = $side
    union all
    select word_id, 1, word_id, null, 1, 1 from range(unknown_word() + 1) as reserved (word_id)
)

select
    0 as model_id,
    $side,
    word_id,
    prefix,
    if(rank <= $frequent, 2 + rank, 2) as jump_row,
    count / sum(count) over () as frequency,
    count / sum(count) over (partition by prefix) as prefix_share,
    0 as linked,
    0 as prefix_linked,
    frequency as t_null,
    low_bits,
    high_bits
from words;
