-- The range of cells in each band.
select min(first_cell), max(first_cell + m::int * (l + 1) - 1)
from scratch.length_count
group by first_cell // $band_cells
order by min(first_cell);
