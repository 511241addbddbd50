-- What has been loaded.
select name, parallel, lines from model.coded.corpus order by corpus_id;
