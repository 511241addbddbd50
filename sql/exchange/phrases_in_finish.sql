-- Store the table. A fifth score is Moses's constant phrase penalty. Of entries that differ only
-- in case, the likeliest stays. Until a reordering table is imported, all orientations are alike.
delete from model.coded.phrase;

insert into model.coded.phrase
select source, target, count, scores[1], scores[2], scores[3], scores[4], 1 / 3, 1 / 3, 1 / 3, 1 / 3
from parsed
qualify row_number() over (partition by source, target order by scores[3] desc, line) = 1
order by source, target;

select count(*), max(len(string_split(source, ' '))) from model.coded.phrase;
