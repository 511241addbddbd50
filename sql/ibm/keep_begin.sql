-- An iteration that was cut off may have kept some of its t already.
delete from scratch.t_history where iteration = $iteration;
