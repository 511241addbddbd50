-- The rows of q for a batch's lengths, each with its place in the batch's array of cells.
select first_cell + (i - 1) * (l::int + 1) + j as cell, p
from model.coded.q
inner join batch_lengths using (m, l)
where model_id = $model_id and m between $shortest and $longest;
