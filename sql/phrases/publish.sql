-- Store the phrase table in the order in which it is looked up. Returns its size.
delete from model.coded.phrase;

insert into model.coded.phrase from stored($scored) order by source, target;
