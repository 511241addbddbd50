-- What EM will have to do. A link is one (generated token, given token or NULL) of a pair.
with lengths as (
    select
        len(if($reverse, target, source)) as m,
        len(if($reverse, source, target)) as l,
        least(l, m) = 0 as is_empty,
        not is_empty and greatest(l, m) > $max_length as is_long
    from model.coded.sentence
    where parallel
)

select
    count(*) filter (not is_empty and not is_long) as pairs,
    count(*) filter (is_empty) as empty,
    count(*) filter (is_long) as too_long,
    coalesce(sum(m * (l + 1)) filter (not is_empty and not is_long), 0)::bigint as links,
    coalesce(max(greatest(l, m)) filter (not is_empty and not is_long), 0) as longest
from lengths;
