-- Put the new parameters in place of the old. This runs as one transaction.
drop table scratch.t;
drop table scratch.q;
alter table scratch.next_t rename to t;
alter table scratch.next_q rename to q;
insert into scratch.iteration values ($iteration, $log_likelihood, $seconds, $tension);
