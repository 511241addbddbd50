-- Merge the new corpus's spellings and word counts with the old.
create or replace table model.coded.spelling as
select
    side,
    word_id,
    spelling,
    sum(count)::bigint as count,
    sum(line_initial)::bigint as line_initial,
    sum(clings_left)::bigint as clings_left,
    sum(clings_right)::bigint as clings_right
from (from model.coded.spelling union all from new_spelling)
group by side, word_id, spelling
order by side, word_id, spelling;

create or replace table model.coded.word as
with totals as (
    select side, word_id, sum(count)::bigint as count
    from model.coded.spelling
    group by side, word_id
)

select side, word_id, word, totals.count
from model.coded.word
inner join totals using (side, word_id)
order by side, word_id;

drop table new_spelling;
drop table written;
drop table form;
drop table piece;
drop table piece_count;
