-- The words of the table just read.
insert into new_word
select $f_side, f, f from parsed where f is not null
union
select $e_side, e, e from parsed where e is not null;
