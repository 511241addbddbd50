-- The number of supplied links, and a hash that shows when they change.
select count(*), coalesce(bit_xor(md5_number_lower(concat_ws(' ', line, source, target))), 0)::varchar
from model.coded.link;
