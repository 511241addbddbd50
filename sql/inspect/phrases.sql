-- The commonest phrase pairs that are these words on one side, and then those that contain them.
select source, target, count, round(p_target::double, 4), round(p_source::double, 4)
from (select *, if($side = 'source', source, target) as own from model.coded.phrase where contains(own, $text))
where contains(' ' || own || ' ', ' ' || $text || ' ')
order by own != $text or p_source * p_target < 0.001, count desc nulls last, p_source * p_target desc, source, target
limit $most;
