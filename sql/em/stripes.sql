-- Lay the corpus out for the steps in model1/, model2/ and diagonal/, and save what they find.

-- em/sentences: The usable pairs by length. Each generated word is packed with its position i, so
-- that one unnest gives both.
select
    len(generated)::int as m,
    len(given)::int as l,
    list_transform(generated, lambda f, i: f::bigint * 4096 + i) as generated,
    if($first_j = 0, [null_word()] || given, given) as given
from usable_pairs($reverse, $longest)
order by m, l, line;

-- em/lengths: Number the rows of q. A band is a range of them small enough to hold in memory.
select
    m,
    l,
    count(*) as pairs,
    (sum(m * (l + 1)) over (order by m, l) - m * (l + 1))::bigint as first_row,
    (first_row // $band_rows)::int as band
from sentences
group by m, l
order by m, l;

-- em/positions: One row for each distribution q(. | i, l, m). Its row for j is jilm = ilm + j.
select first_row + (i - 1) * (l + 1) as ilm, i, l, m, pairs, band
from (select *, unnest(range(1, m + 1))::int as i from lengths)
order by ilm;

-- em/words: One stripe's tokens, in the order of q, each with the words that it is given.
with own as (
    select m, l, unnest([w for w in generated if (w >> 12) % $stripes = $part]) as word, given
    from sentences
)

select
    (word >> 12)::int as f, (word & 4095)::int as i, l, m, given, $first_j::int as first_j,
    first_row + (i - 1) * (l + 1) as ilm, band
from own
inner join lengths using (m, l);

-- em/tokens: The same without the words, which the cells have.
select ki, i, l, m, ilm, band from words;

-- em/word_count: The number of different words f in a stripe.
select count(distinct f) from counts;

-- em/saved_t_size: The number of rows in a saved model's t.
select count(*) from model.coded.t where model_id = $origin;

-- em/saved_t: One stripe of a saved model's t, to start from.
select (row_number() over ())::int as fe, f, e, p as t
from model.coded.t
where model_id = $origin and f % $stripes = $part;

-- em/cells: The grid by numbers, without the cells whose pair of words t lacks.
select ki, fe, if($has_positions, ilm + j, null) as jilm
from grid
inner join query_table($table) using (f, e);

-- em/likely_cells: The cells whose posterior under Model 1 passes five times $prune. A token's best
-- cell always stays.
create temp table floors as
select ki, least(5 * $prune * sum(t), max(t) / 2) as floor
from all_cells
inner join t using (fe)
group by ki;

select ki, fe, jilm
from all_cells
inner join t using (fe)
inner join floors using (ki)
where t > floor;

-- em/blocks: Cut a stripe into runs of tokens whose cells, and whose rows of q, fit in memory.
with runs as (
    select
        if($has_q, band, 0) as own_band,
        min(ki) as first_ki,
        max(ki) as last_ki,
        min(ilm) as first_jilm,
        max(ilm + l) as last_jilm,
        sum(l + 1) as size
    from tokens
    group by own_band, ki // 256
),

share as (select (select count(*) from cells) / (select sum(size) from runs) as kept),

running as (
    select
        *,
        sum(greatest(size * kept, 256 * 3)) over (partition by own_band order by first_ki) as so_far
    from runs
    cross join share
)

select own_band, min(first_ki), max(last_ki), min(first_jilm), max(last_jilm)
from running
group by own_band, floor(so_far / $block_cells)
order by min(first_ki);

-- em/begin_counts: Each block of a stripe adds its counts to this. An E-step has one sum for each
-- id, so it can afford longer arrays, unless a single pair's q would fill them.
set perfect_ht_threshold = if($longest_pair > 1000, 20, 22);
create temp table block_counts (fe integer, c double);

-- em/saved_q: One band of a saved model's q, to carry on from.
select ilm + j as jilm, j, i, l, m, p as q
from (from model.coded.q where model_id = $origin)
inner join positions using (m, l, i);

-- em/position_counts: Add up the blocks' parts of c(j, i, l, m) for one band, and name its rows.
create temp table position_counts as
with summed as (select jilm, exact_sum(c) as c from block_position_counts group by jilm)

select jilm, jilm - j as ilm, j, i, l, m, c
from old_q
inner join (from summed where c > $prune) using (jilm);

-- em/q_size: The number of rows that q can have.
select sum(m * (l + 1))
from (select distinct len(generated) as m, len(given) as l from usable_pairs($reverse, $longest));

-- em/save_striped: Copy t and the lengths to the model file, in the order in which they are read.
insert into model.coded.t select $model_id, f, e, t from t order by f, e;
insert into model.coded.length_count select $model_id, m, l, pairs from lengths;

-- em/save_q: And q.
insert into model.coded.q select $model_id, m, l, i, j, q from q;

-- em/save_kept_t: For --keep-iterations: one iteration's t,
insert into model.coded.t_history select $model_id, $iteration, f, e, t from kept order by f, e;

-- em/save_kept_counts: its counts,
insert into model.coded.count_history select $model_id, $iteration, f, e, c from kept order by f, e;

-- em/save_kept_q: and its q, with the counts that gave it.
insert into model.coded.q_history select $model_id, $iteration, m, l, i, j, c, q from kept;

-- em/q_with_counts: To keep.
select q.*, c from q left join position_counts using (jilm);

-- em/q_without_counts: Likewise, at the start.
select *, null::double as c from q;
