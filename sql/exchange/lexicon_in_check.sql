-- The first line that is not an entry.
select line, 'not two words and a probability' from parsed where (p between 0 and 1) is not true
union all
select 1, 'no entries' where not exists (from parsed)
order by 1
limit 1;
