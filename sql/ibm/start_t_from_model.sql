-- Start one stripe of t from a published model, numbering its pairs.
create temp table numbered as
select (row_number() over ())::int as pair, f, e, p
from model.coded.t
where model_id = $model_id and f % $stripes = $stripe;

copy (select pair, f, e from numbered)
to $new_pairs (compression uncompressed, dictionary_size_limit 0);

insert into scratch.next_t select $stripe, pair, p from numbered;
