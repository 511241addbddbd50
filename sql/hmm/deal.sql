-- Finish one stripe's sums, and give them to every shard that counted the pair.
-- f is a source word and e a target word. Words with the same prefix are in the same stripe.
create temp table prefixed as
with with_dictionary as (
    select f, e, pair_total.count + coalesce(dictionary.count, 0) as count
    from pair_total
    left join (from model.coded.dictionary where $dictionary) as dictionary using (f, e)
    union all
    select f, e, count from model.coded.dictionary anti join pair_total using (f, e) where $dictionary
)

select f, e, f_prefix, e_prefix, count
from with_dictionary
inner join (select word_id as f, prefix as f_prefix from scratch.word where side = 'source') using (f)
inner join (select word_id as e, prefix as e_prefix from scratch.word where side = 'target') using (e)
where f_prefix % $stripes = $stripe;

create temp table prefix_total as
select f_prefix, e_prefix, from_fixed(sum(to_fixed(count))) as prefix_count
from prefixed
group by f_prefix, e_prefix;

insert into scratch.word_count select false, f, sum(to_fixed(count)) from prefixed group by f;

insert into scratch.word_count select true, e, sum(to_fixed(count)) from prefixed group by e;

copy (
    select f, e, count::float as count, prefix_count::float as prefix_count
    from prefixed
    inner join prefix_total using (f_prefix, e_prefix)
) to $new_totals (compression uncompressed, dictionary_size_limit 0);

copy prefix_total to $new_prefixes (compression uncompressed, dictionary_size_limit 0);

drop table pair_total;
drop table prefixed;
drop table prefix_total;

copy (
    select shard, f, e, total.count, prefix_count
    from stored($counts)
    inner join stored($totals) as total using (f, e)
    where stripe = $stripe
) to $new_dealt (compression uncompressed, dictionary_size_limit 0, row_group_size 16384);
