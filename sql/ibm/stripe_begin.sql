-- Hold one stripe's part of t in memory, and start its counts at nothing.
create temp table t as select pair, p from scratch.t where stripe = $stripe;
create temp table expected (pair integer, expected double);
