-- Does the target text open its lines with a capital? Has it capitals at all? Does it put a space
-- before . and , ?
with letters as (
    select *, regexp_matches(spelling, '^\p{Lu}') as is_upper, regexp_matches(spelling, '^\p{Ll}') as is_lower
    from model.coded.spelling
    where side = 'target'
)

select
    coalesce(sum(line_initial * (is_upper::int - is_lower::int)) > 0, false),
    coalesce(bool_or(is_upper and count > 0), false),
    coalesce(sum(count - 2 * clings_left) filter (spelling in ('.', ',')) > 0, false)
from letters;
