-- From here on, a resumed run starts with the next pass.
insert into scratch.pass values ($iteration, $log_likelihood, $seconds);
