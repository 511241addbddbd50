-- Names and functions that several steps share.
create macro null_word() as 0;
create macro start_marker() as 1;
create macro end_marker() as 2;
create macro unknown_word() as 3;

-- A table in the scratch folder.
create macro stored(files) as table from read_parquet(files, hive_partitioning = false);

-- Integer sums come out the same in any order, which float sums do not. Rounding up keeps a
-- positive count positive. One value can be up to 2^23, and a total far more.
create macro to_fixed(x) as ceil(x * 1099511627776::double)::bigint;
create macro total_to_fixed(x) as ceil(x * 1099511627776::double)::hugeint;
create macro from_fixed(x) as x::double / 1099511627776::double;

-- exp(digamma(x)), by the asymptotic series at x + 4 and the recurrence back down to x.
create macro exp_digamma(x) as
    (x + 3.5 + (1 / 24 - (37 / 5760) / ((x + 3.5) * (x + 3.5))) / (x + 3.5))
    * exp(-1 / x - 1 / (x + 1) - 1 / (x + 2) - 1 / (x + 3));

-- The diagonal model's Z: the sum over j = 1..l of exp(-tension * |i/m - j/l|). The positions on
-- each side of the diagonal form a geometric series.
create macro geometric(first, step, terms) as exp(-first) * (1 - exp(-step * terms)) / (1 - exp(-step));
create macro diagonal_total(i, l, m, tension) as
    geometric(tension * (i / m - (i::int * l // m) / l), tension / l, i::int * l // m)
    + geometric(tension * ((i::int * l // m + 1) / l - i / m), tension / l, l - i::int * l // m);

-- The count of every run of n words in a table's target sentences; h4 to h1 are 0 where unused.
-- `pad` stands before the start marker.
create macro windows(sentences, n, pad) as table
with padded as (
    select [pad, pad, pad, start_marker()] || target || [end_marker()] as words
    from query_table(sentences)
    where len(target) > 0
),

runs as (
    select
        unnest(if(n > 4, words[1:-5], null)) as h4,
        unnest(if(n > 3, words[2:-4], null)) as h3,
        unnest(if(n > 2, words[3:-3], null)) as h2,
        unnest(if(n > 1, words[4:-2], null)) as h1,
        unnest(words[5:]) as word
    from padded
)

select
    if(n > 4, h4, 0) as h4,
    if(n > 3, h3, 0) as h3,
    if(n > 2, h2, 0) as h2,
    if(n > 1, h1, 0) as h1,
    word,
    count(*) as count
from runs
group by all;
