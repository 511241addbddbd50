-- The scores of the options just found, one after another.
select unnest(scores) as score from (from found order by option);
