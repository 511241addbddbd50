-- The stages that this run has finished.
create table if not exists scratch.stage (name varchar);

select name from scratch.stage;
