-- A hash of everything loaded, in the order it was loaded.
select coalesce(md5(string_agg(hash, ' ' order by corpus_id)), '')
from model.coded.corpus
where parallel or $monolingual_too;
