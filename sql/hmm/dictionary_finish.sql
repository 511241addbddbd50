-- Store the dictionary, each pair once. Returns a hash that shows when it changes.
delete from model.coded.dictionary;

insert into model.coded.dictionary select f, e, max(count) from collected group by f, e order by f, e;

select coalesce(bit_xor(md5_number_lower(concat_ws(' ', f, e, count))), 0)::varchar
from model.coded.dictionary;
