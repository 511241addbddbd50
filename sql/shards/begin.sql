-- The tables that every sharded run keeps between passes.
-- A pass that only prepares the first iteration is logged as iteration 0.
create table if not exists scratch.pass (iteration integer, log_likelihood double, seconds double);

create table if not exists scratch.parameter (kind varchar, a integer, b integer, c integer, p double);
