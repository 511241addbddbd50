-- How many of the words just read have capitals.
select count(*) from new_word where word != lower(word);
