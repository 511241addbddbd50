-- Room for the lines of a lexical table.
create or replace temp table parsed (line bigint, f varchar, e varchar, p double);
