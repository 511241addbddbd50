-- Store one setting.
delete from model.coded.setting where name = $name;
insert into model.coded.setting values ($name, $value);
