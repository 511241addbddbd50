-- Copy the finished run to the model file, in the order in which it is looked up.
insert into model.coded.t
select $model_id, f, e, p from stored($t) order by f, e;

insert into model.coded.q
with cells as (
    select m, l, i, unnest(range(l + 1)) as j, cell from scratch.position
    where $has_q
)

select $model_id, m, l, i, j, p
from cells
inner join scratch.q on q.cell = (cells.cell + j)::uinteger
order by q.cell;

insert into model.coded.length_count select $model_id, m, l, pairs from scratch.length_count;

insert into model.coded.iteration
select $model_id, iteration, log_likelihood, seconds from scratch.iteration order by iteration;
