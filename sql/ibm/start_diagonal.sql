-- The diagonal model's starting counts for one stripe. While t is uniform, a link's posterior is
-- just q(j | i, l, m), so this is an E-step that needs no t. It also numbers the pairs.
create temp table seen as
with tokens as (
    select
        f, l, given,
        i / m * l as centre,
        $tension / l as step,
        (1 - $p_null) / diagonal_total(i, l, m, $tension) as scale
    from stripe_tokens($sentences, $stripe, $stripes)
),

links as (
    select f, unnest(given) as e, unnest(range(l + 1)) as j, centre, step, scale from tokens
)

select f, e, sum(if(j = 0, $p_null, scale * exp(-step * abs(j - centre)))) as expected
from links
group by f, e;

-- When pruning, a pair keeps only what it has beyond $chance times the count that two unrelated
-- words would get. That rules out most links between frequent words before any is listed.
create temp table pair_count as
with given_share as (
    select word_id as e, count / sum(count) over () as share
    from model.coded.word
    where side = $given_side
),

excess as (
    select f, e, expected - coalesce($chance * (1 - $p_null) * total * share, 0) as expected
    from seen
    inner join (select f, sum(expected) as total from seen group by f) using (f)
    left join given_share using (e)
)

select (row_number() over ())::int as pair, * from excess where expected > 10 * $prune or e = null_word();

copy (select pair, f, e from pair_count)
to $new_pairs (compression uncompressed, dictionary_size_limit 0);

copy (select pair, e, expected from pair_count)
to $new_counts (compression uncompressed, dictionary_size_limit 0);

insert into scratch.given_count
select e, to_fixed(sum(expected)), count(*) from pair_count group by e;
