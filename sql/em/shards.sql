-- em/shard_counts: One shard's counts. They come ordered by stripe, so a stripe reads only its own.
select stripe, $part::int as shard, f, e, count from pair_count;

-- em/pair_totals: c(f, e) for the words f of one stripe.
select 0 as fe, f, e, exact_sum(count) as c from counts where stripe = $part group by f, e;

-- em/deal: Give each total to every shard that counted its pair.
select shard, f, e, count as own, c::float as count
from counts
inner join pair_totals using (f, e)
where stripe = $part;

-- em/slice: What was dealt to one shard.
select * exclude (shard) from dealt where shard = $part;

-- em/totals: c(e), by which a kernel divides c(f, e) to get t(f | e).
select e, c_e from totals;

-- em/save_t: Copy t to the model file, in the order in which it is read.
insert into model.coded.t select $model_id, f, e, t from t where t > 0 and not isnan(t) order by f, e;
