-- The diagonal model (Dyer, Chahuneau and Smith 2013) is Model 2 with a formula for q:
--
--   q(0 | i, l, m) = p_null,   q(j | i, l, m) = (1 - p_null) exp(-tension |i/m - j/l|) / Z

-- diagonal/macros: Z is the sum over j = 1..l. Each side of the diagonal is a geometric series.
create macro geometric(first, step, terms) as
    exp(-first) * (1 - exp(-step * terms)) / (1 - exp(-step));
create macro diagonal_total(i, l, m, tension) as
    geometric(tension * (i / m - (i * l // m) / l), tension / l, i * l // m)
    + geometric(tension * ((i * l // m + 1) / l - i / m), tension / l, l - i * l // m);

-- exp(digamma(x)), by the asymptotic series at x + 4 and the recurrence back down to x.
create macro exp_digamma(x) as
    (x + 3.5 + (1 / 24 - (37 / 5760) / ((x + 3.5) * (x + 3.5))) / (x + 3.5))
    * exp(-1 / x - 1 / (x + 1) - 1 / (x + 2) - 1 / (x + 3));

-- diagonal/start: While t is uniform, delta is just q. So this is an E-step that needs no t.
create temp table seen as
with places as (
    select
        f, l, given, first_j,
        i / m * l as centre,
        $tension / l as step,
        (1 - $p_null) / diagonal_total(i, l, m, $tension) as scale
    from words
),

grid as (
    select f, unnest(given) as e, unnest(range(first_j, l + 1)) as j, centre, step, scale from places
)

select f, e, sum(if(j = 0, $p_null, scale * exp(-step * abs(j - centre)))) as c
from grid
group by f, e;

-- When pruning, a pair keeps only what it has beyond $chance times the count that two unrelated
-- words would get. That rules out most cells of frequent words before any is listed.
with given_share as (
    select word_id as e, count / sum(count) over () as share
    from model.coded.paired_word
    where side = $given_side
),

excess as (
    select f, e, c - coalesce(if($prune > 0, $chance, 0) * (1 - $p_null) * total * share, 0) as c
    from seen
    inner join (select f, sum(c) as total from seen group by f) using (f)
    left join given_share using (e)
)

select (row_number() over ())::int as fe, * from excess where c > 10 * $prune or e = null_word();
