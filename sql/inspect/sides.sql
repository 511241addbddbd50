-- The number of tokens and of different words on each side.
select side, coalesce(sum(count), 0)::bigint, count(word)
from (values ('source'), ('target')) as sides (side)
left join model.coded.word using (side)
group by side
order by side;
