-- Has text with this hash been loaded before?
select count(*) > 0 from model.coded.corpus where hash = $hash;
