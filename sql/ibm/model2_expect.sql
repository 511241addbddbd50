-- Model 2's E-step on one block (equation 3.28):
--   posterior(token i links to j) = q(j | i, l, m) t(f_i | e_j) / the sum of that over j.
-- Adds to `expected` and writes the block's counts of cells. Returns the block's log-likelihood.
create or replace temp table joint as
select token, pair, cell, q.p * t.p as p
from stored($links)
inner join t using (pair)
inner join (from scratch.q where cell between $first_cell and $last_cell) as q using (cell)
where token between $first_token and $last_token;

create or replace temp table evidence as
select token, sum(p) as p from joint group by token;

insert into expected
select pair, sum(joint.p / evidence.p)
from joint
inner join evidence using (token)
group by pair;

copy (
    select cell, to_fixed(sum(joint.p / evidence.p)) as expected
    from joint
    inner join evidence using (token)
    group by cell
) to $new_cell_counts (compression uncompressed, dictionary_size_limit 0);

select sum(ln(p)) as log_likelihood, 0 as distance, 0 as linked from evidence;
