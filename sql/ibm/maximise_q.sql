-- M-step for q (equation 3.26) on one range of cells:
--   q(j | i, l, m) = c(j | i, l, m) / c(i, l, m).
create temp table kept as
with counts as (
    select cell, from_fixed(sum(expected)) as expected
    from stored($counts)
    where cell between $first_cell and $last_cell
    group by cell
),

cells as (
    select cell as position, unnest(range(cell, cell + l + 1))::uinteger as cell
    from scratch.position
    where position.cell between $first_cell and $last_cell
)

select position, cell, expected
from cells
inner join (from counts where expected > $prune) using (cell);

insert into scratch.next_q
select cell, expected / total
from kept
inner join (select position, sum(expected) as total from kept group by position) using (position);
