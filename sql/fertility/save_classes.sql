-- Keep one side's word classes.
insert into scratch.parameter
select $side || ' class', word_id, 0, 0, word_class from word_class where word_class > 0;
