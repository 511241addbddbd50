-- One stored setting; no row if it is not set.
select value from model.coded.setting where name = $name;
