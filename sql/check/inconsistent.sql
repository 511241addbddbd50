-- One source that the checked files translate in two ways. `line` numbers the pairs of all the files.

-- check/begin_keys: Room for a hash of each source with its context, and of its translation's words.
create or replace temp table translated_as (line bigint, file_line bigint, source ubigint, target ubigint);

-- check/add_keys: A batch of them.
insert into translated_as from batch_key;

-- check/find_inconsistent: The pairs that differ from their source's commonest translation, or its first.
create or replace temp table contested as
select source from translated_as group by source having min(target) < max(target);

create or replace temp table usual as
with ways as (
    select source, target, count(*) as pairs, min(line) as line, arg_min(file_line, line) as file_line
    from translated_as
    semi join contested using (source)
    group by source, target
)

from ways qualify row_number() over (partition by source order by pairs desc, line) = 1;

create or replace temp table inconsistent as
select translated_as.line, usual.line as usual_line, usual.file_line as usual_file_line
from translated_as
inner join usual using (source)
where translated_as.target != usual.target
order by translated_as.line;

drop table translated_as;

-- check/inconsistent: A range of those.
from inconsistent where line between $first and $last;
