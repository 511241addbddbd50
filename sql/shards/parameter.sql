-- One table of the run's parameters.
select a, b, c, p from scratch.parameter where kind = $kind;
