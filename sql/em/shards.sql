-- em/shard_counts: One shard's counts. They come ordered by stripe, so a stripe reads only its own.
select stripe, $part::int as shard, f, e, count from pair_count;

-- em/pair_totals: c(f, e) for the words f of one stripe.
select f, e, exact_sum(count) as c from counts where stripe = $part group by f, e;

-- em/given_totals: The stripe's part of c(e).
select e, exact_sum(c) as c_e, count(*) as n from pair_totals group by e;

-- em/deal: Give each total to every shard that counted its pair.
select shard, f, e, count as own, c::float as count
from counts
inner join pair_totals using (f, e)
where stripe = $part;

-- em/slice: What was dealt to one shard.
select * exclude (shard) from dealt where shard = $part;

-- em/totals: c(e), by which a kernel divides c(f, e) to get t(f | e).
select e, c_e from totals;

-- em/save_t: The M-step of model1/maximise, for counts from a kernel.
insert into model.coded.t
select $model_id, f, e, c / c_e from pair_totals inner join totals using (e) where c > 0 order by f, e;
