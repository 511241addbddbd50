-- Does the target text open its lines with a capital? Does it put a space before . and , ?
select
    coalesce(
        sum(line_initial) filter (regexp_matches(spelling, '^\p{Lu}'))
        > sum(line_initial * regexp_matches(spelling, '^\p{Ll}')::int),
        false
    ),
    coalesce(sum(count - 2 * clings_left) filter (spelling in ('.', ',')) > 0, false)
from model.coded.spelling
where side = 'target';
