-- inspect/sides: The number of tokens and of different words on each side.
select side, coalesce(sum(count), 0)::bigint, count(count)
from (values ('source'), ('target')) as sides (side)
left join model.coded.word using (side)
group by side
order by side;

-- inspect/lengths: How many sentences of each length a side has. The longest are counted together.
select least(len(if($side = 'source', source, target)), $longest) as length, count(*)
from model.coded.sentence
where parallel
group by length
order by length;

-- inspect/frequent_words: A side's most frequent words.
select word, count
from model.coded.word
where side = $side and count is not null
order by count desc, word
limit 10;
