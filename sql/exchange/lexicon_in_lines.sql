-- Parse lines of: word, the word that it is given, probability. Moses writes NULL for no word.
insert into parsed
select
    line,
    if(parts[1] = 'NULL', null, folded(from_moses(parts[1]), $keep_case)),
    if(parts[2] = 'NULL', null, folded(from_moses(parts[2]), $keep_case)),
    if(len(parts) = 3, try_cast(parts[3] as double), null)
from (select line, fields(text) as parts from batch_text)
where len(parts) > 0;
