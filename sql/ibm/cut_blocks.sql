-- Cut a stripe into blocks: runs of tokens whose links, and whose part of q, fit in memory.
insert into scratch.block
with runs as (
    select
        if($has_q, band, 0) as part,
        min(token) as first_token,
        max(token) as last_token,
        min(cell) as first_cell,
        max(cell + l) as last_cell,
        sum(l + 1) as links
    from stored($tokens)
    group by part, token // 256
),

share as (
    select (select count(*) from stored($links)) / (select sum(links) from runs) as kept
),

running as (
    select
        *,
        sum(greatest(links * kept, 256 * 3)) over (partition by part order by first_token) as size
    from runs
    cross join share
)

select $stripe, min(first_token), max(last_token), min(first_cell), max(last_cell)
from running
group by part, floor(size / $block_links);
