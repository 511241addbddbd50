-- Collect a batch of them.
insert into collected from entry;
