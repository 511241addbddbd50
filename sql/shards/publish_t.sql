-- t(f | e) = c(e, f) / c(e), without the pairs whose count is negligible.
insert into model.coded.t
with kept as not materialized (from stored($totals) where count > $least),

totals as (select e, from_fixed(sum(to_fixed(count))) as total from kept group by e)

select $model_id, f, e, count / total from kept inner join totals using (e) order by f, e;
