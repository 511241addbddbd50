-- The number of tokens on one side of everything loaded.
select coalesce(sum(count), 0)::bigint from model.coded.word where side = $side;
