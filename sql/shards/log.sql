-- The run's finished passes.
select iteration, log_likelihood from scratch.pass order by iteration;
