-- Links that the user supplied.

-- align/given_clear: Forget those from before.
delete from model.coded.link;

-- align/given_add: Store a batch of them.
insert into model.coded.link
from batch_link
where greatest(source, target) < $longest
order by line, source, target;

-- align/given_count: With given links there is nothing to estimate: t and q are relative
-- frequencies (thesis 3.3.3). A word without a link belongs to NULL; one with n links gives each 1/n.
create temp table usable as
select *, len(generated)::smallint as m, len(given)::smallint as l
from usable_pairs($reverse, $longest);

create temp table delta as
with links as (
    select line, if($reverse, target, source) + 1 as i, if($reverse, source, target) + 1 as j
    from model.coded.link
),

generated_tokens as (
    select line, m, l, unnest(range(1, m + 1))::int as i, unnest(generated) as f from usable
)

select line, m, l, i, coalesce(j, 0) as j, f, 1 / count(*) over (partition by line, i) as delta
from generated_tokens
left join links using (line, i);

with given_tokens as (
    select line, unnest(range(1, l + 1))::int as j, unnest(given) as e from usable
)

select 0 as fe, f, coalesce(e, null_word()) as e, exact_sum(delta) as c
from delta
left join given_tokens using (line, j)
group by all;

-- align/given_lengths: How many pairs have each two lengths.
select m, l, count(*) as pairs from usable group by m, l order by m, l;

-- align/given_q: Each position of those pairs has counts that sum to their number.
select m, l, i, j, c / pairs as q
from (select m, l, i, j, exact_sum(delta) as c from delta group by m, l, i, j)
inner join lengths using (m, l)
order by m, l, i, j;
