-- List the tokens, pairs and links of one stripe, and cut it into blocks: runs of tokens whose
-- links, and whose part of q, are small enough to hold in memory.
create temp table stripe_token as
with tokens as (
    select m, l, unnest(range(1, m + 1)) as i, unnest(generated) as f, given
    from scratch.sentence
)

select
    (row_number() over ())::int as token,
    m, l, i, f, given, first_cell,
    (first_cell + (i - 1) * (l + 1))::uinteger as cell
from (from tokens where f % $stripes = $stripe)
inner join scratch.length_count using (m, l);

create temp table stripe_pair as
select (row_number() over ())::int as pair, f, e
from (select distinct f, e from (select f, unnest(given) as e from stripe_token));

insert into scratch.link
select $stripe, token, pair, cell
from (
    select token, f, unnest(given) as e, unnest(range(cell, cell + l + 1)) as cell
    from stripe_token
)
inner join stripe_pair using (f, e);

insert into scratch.pair select $stripe, pair, f, e from stripe_pair;

insert into scratch.token select $stripe, token, m, l, i, cell from stripe_token;

insert into scratch.block
with running as (
    select token, cell, l, first_cell // $block_cells as band,
        sum(l + 1) over (partition by band order by token) as links
    from stripe_token
)

select $stripe, min(token), max(token), min(cell), max(cell + l)
from running
group by band, links // $block_links;
