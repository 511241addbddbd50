-- Copy one band of q to the model file.
insert into model.coded.q
with cells as (
    select m, l, i, unnest(range(l + 1)) as j, cell
    from scratch.position
    where cell between $first_cell and $last_cell
)

select $model_id, m, l, i, j, p
from cells
inner join (from scratch.q where cell between $first_cell and $last_cell) as q
    on q.cell = (cells.cell + j)::uinteger
order by q.cell;
