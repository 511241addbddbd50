-- The words of the table just read.
insert into new_word
select distinct 'source', word, word from (select unnest(string_split(source, ' ')) as word from parsed);

insert into new_word
select distinct 'target', unnest(string_split(target, ' ')), unnest(string_split(written, ' ')) from parsed;
