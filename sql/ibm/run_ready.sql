-- The starting values are in place: from here on the run can be resumed.
insert into scratch.run values ($signature);
