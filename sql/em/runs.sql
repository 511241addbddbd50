-- em/size: What EM will have to do.
with usable as (
    select len(generated) as m, len(given) as l
    from usable_pairs($reverse, $longest)
    where line >= $first
),

loaded as (
    select count(*) as all_pairs, count(*) filter (least(len(source), len(target)) = 0) as empty
    from model.coded.sentence
    where parallel and line >= $first
)

select pairs, empty, all_pairs - pairs - empty as too_long, tokens, cells, longest
from (
    select
        count(*) as pairs,
        sum(m + l) as tokens,
        sum(m * (l + 1)) as cells,
        max(greatest(m, l)) as longest
    from usable
)
cross join loaded;

-- em/word_pairs: About how many different pairs of words meet, in all and in each run of $lines
-- lines, from one word in $every of each side. The sample may miss a word that meets all others.
with sampled as (
    select
        line // $lines as run,
        unnest([f for f in generated if hash(f) % $every = 0]) as f,
        [e for e in given if hash(-e) % $every = 0] as partners
    from usable_pairs(false, $longest)
    where line >= $first
),

met as (select distinct run, f, e from (select run, f, unnest(partners) as e from sampled))

select count(distinct (f, e)) * $every * $every + missed, count(*) * $every * $every + missed
from met
right join (select count(*) * $every as missed from model.coded.paired_word) on true
group by missed;

-- em/cells_by_line: The size of each usable pair in a range, whichever way it is seen.
select line, (len(generated) + 1) * (len(given) + 1) as cells
from usable_pairs(false, $longest)
where line between $first and $last;

-- em/arrays: The arrays that are being saved.
from arrays;

-- em/table: A whole table of a run.
from query_table($table);

-- em/add_totals: Add up the stripes' parts of c(e), and of n, the number of words that e meets.
select e, exact_sum(c_e) as c_e, sum(n)::bigint as n from totals group by e;

-- em/log: A saved model's iterations.
select iteration, log_likelihood, seconds
from model.coded.iteration
where model_id = $model_id
order by iteration;

-- em/save_iteration: Add one to a model's log.
insert into model.coded.iteration values ($model_id, $iteration, $log_likelihood, $seconds);
