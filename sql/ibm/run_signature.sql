-- Which training run the scratch file's t and q belong to, if any.
select max(signature) from scratch.run;
