-- The pairs that `filter` drops for the sake of other pairs. The keys are hashes, from check/keys.py.

-- filter/begin_keys: Room for the keys of the pairs, and of the lines that --exclude gives.
create or replace temp table pair_hash (line bigint, exact ubigint, near ubigint, may_be_near boolean);
create or replace temp table excluded_hash (key ubigint);

-- filter/add_keys: A batch of pairs.
insert into pair_hash from batch_key;

-- filter/add_excluded: A batch of those lines.
insert into excluded_hash from batch_key;

-- filter/excluded: Which of a batch's lines are among them.
select number from batch_key semi join excluded_hash using (key);

-- filter/find_repeats: The pairs that have come before, and those whose words have.
create or replace temp table first_line as
select exact, min(line) as first
from pair_hash
group by exact
having count(*) > 1;

create or replace temp table repeated as
select line, true as is_exact
from pair_hash
inner join first_line using (exact)
where line > first;

create or replace temp table first_line as
select near, min(line) as first, arg_min(exact, line) as first_exact
from pair_hash
where may_be_near
group by near
having min(exact) < max(exact);

insert into repeated
select line, false
from pair_hash
inner join first_line using (near)
where may_be_near and exact != first_exact;

create or replace temp table repeated as select line, max(is_exact) as is_exact from repeated group by line order by line;
drop table pair_hash;
drop table first_line;

-- filter/repeats: A range of those.
from repeated where line between $first and $last;
