-- Give each phrase pair its orientations: monotone, swap and discontinuous, before and after.
create or replace temp table reordered as
with orientations as (
    select source, target, arg_min(scores, line) as scores from parsed group by source, target
)

select phrase.* replace (
    coalesce(scores[1], previous_monotone) as previous_monotone,
    coalesce(scores[2], previous_swap) as previous_swap,
    coalesce(scores[4], next_monotone) as next_monotone,
    coalesce(scores[5], next_swap) as next_swap
)
from model.coded.phrase
left join orientations using (source, target);

delete from model.coded.phrase;

insert into model.coded.phrase from reordered order by source, target;
