-- Put the starting t in place.
drop table scratch.t;
alter table scratch.next_t rename to t;
