-- Ranges of cells that hold whole distributions of q.
select min(cell), max(cell + l)
from scratch.position
group by cell // $block_cells
order by min(cell);
