-- Empty tables for an iteration's expected counts and new parameters.
create or replace table scratch.pair_count (stripe smallint, pair integer, e integer, expected double);
create or replace table scratch.given_count (e integer, expected bigint);
create or replace table scratch.cell_count (cell uinteger, expected bigint);
create or replace table scratch.next_t as from scratch.t limit 0;
create or replace table scratch.next_q as from scratch.q limit 0;
