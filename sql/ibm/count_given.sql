-- With given alignments there is nothing to estimate: t and q are relative frequencies
-- (thesis 3.3.3). A word without a link belongs to NULL; one with k links gives each 1/k.
create temp table usable as
select line, len(generated)::smallint as m, len(given)::smallint as l, generated, given
from (
    select line, if($reverse, target, source) as generated, if($reverse, source, target) as given
    from model.coded.sentence
    where parallel
)
where least(len(generated), len(given)) > 0 and greatest(len(generated), len(given)) <= $max_length;

create temp table chosen as
with links as (
    select line, if($reverse, target, source) + 1 as i, if($reverse, source, target) + 1 as j
    from model.coded.link
),

generated_tokens as (
    select line, m, l, unnest(range(1, m + 1))::int as i, unnest(generated) as f from usable
)

select line, m, l, i, coalesce(j, 0) as j, f
from generated_tokens
left join links using (line, i);

create temp table shared as
select *, to_fixed(1 / count(*) over (partition by line, i)) as share from chosen;

create temp table pair_count as
with given_tokens as (
    select line, unnest(range(1, l + 1))::int as j, unnest(given) as e from usable
)

select f, coalesce(e, null_word()) as e, sum(share)::double as count
from shared
left join given_tokens using (line, j)
group by all;

insert into model.coded.t
select $model_id, f, e, count / total
from pair_count
inner join (select e, sum(count::hugeint)::double as total from pair_count group by e) using (e)
order by f, e;

insert into model.coded.length_count
select $model_id, m, l, count(*) from usable group by m, l order by m, l;

insert into model.coded.q
select $model_id, m, l, i, j, from_fixed(count) / pairs
from (select m, l, i, j, sum(share) as count from shared where $has_q group by m, l, i, j)
inner join (from model.coded.length_count where model_id = $model_id) using (m, l)
order by m, l, i, j;

drop table usable;
drop table chosen;
drop table shared;
drop table pair_count;
