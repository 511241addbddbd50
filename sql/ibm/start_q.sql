-- The starting value of q is Model 1's: 1 / (l + 1).
insert into scratch.q
select unnest(range(cell, cell + l + 1)), 1 / (l + 1) from scratch.position;
