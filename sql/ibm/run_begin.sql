-- Clear the scratch file for a new training run.
delete from scratch.run;
create or replace table scratch.t (stripe smallint, pair integer, p double);
create or replace table scratch.t_history (iteration integer, f integer, e integer, p double);
create or replace table scratch.q (cell uinteger, p double);
create or replace table scratch.block (
    stripe smallint,
    first_token integer,
    last_token integer,
    first_cell uinteger,
    last_cell uinteger
);
create or replace table scratch.iteration (
    iteration integer,
    log_likelihood double,
    seconds double,
    tension double
);
