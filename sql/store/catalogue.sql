-- store/setting: One stored setting; no row if it is not set.
select value from model.coded.setting where name = $name;

-- store/set_setting: Store one setting.
delete from model.coded.setting where name = $name;
insert into model.coded.setting values ($name, $value);

-- store/models: The record of every trained model.
with constants as (
    select model_id, json_group_object(name, value::json)::varchar as constants
    from model.coded.constant
    group by model_id
)

select
    model_id,
    name,
    direction,
    corpus,
    digest,
    settings,
    facts,
    coalesce(constants, '{}') as constants
from model.coded.model
left join constants using (model_id)
order by model_id;

-- store/add_model: Write a model's record. The caller adds its parameters.
insert into model.coded.model values ($model_id, $name, $direction, $corpus, $settings, $facts, $digest);
insert into model.coded.constant
select $model_id, unnest($constants::varchar[]), unnest($values::varchar[]);

-- store/model_tables: The tables in which models have rows.
select table_name
from duckdb_columns()
semi join duckdb_tables() using (table_oid)
where database_name = 'model' and schema_name = 'coded' and column_name = 'model_id';
