-- Parse lines of: source ||| target ||| scores [||| links ||| counts].
insert into parsed
select
    line,
    folded(from_moses(array_to_string(fields(parts[1]), ' ')), $keep_case),
    folded(from_moses(array_to_string(fields(parts[2]), ' ')), $keep_case),
    from_moses(array_to_string(fields(parts[2]), ' ')),
    [try_cast(score as float) for score in fields(parts[3])],
    nullif(try_cast(try_cast(fields(parts[5])[3] as double) as integer), 0)
from (select line, string_split(text, '|||') as parts from batch_text where trim(text) != '');
