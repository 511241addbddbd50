-- The run's finished iterations.
select log_likelihood, tension from scratch.iteration order by iteration;
