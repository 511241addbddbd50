-- Room for the lines of a Moses table.
create or replace temp table parsed (line bigint, source varchar, target varchar, written varchar, scores float[], count integer);
