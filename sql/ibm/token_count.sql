-- The number of generated tokens in the layout.
select sum(pairs)::bigint from scratch.position;
