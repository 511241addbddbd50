-- From here on, a resumed run skips this stage.
insert into scratch.stage values ($name);
