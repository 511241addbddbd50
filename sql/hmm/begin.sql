-- Start a run. Jumps start out likeliest at +1, falling off to both sides.
create table scratch.word as from model.coded.hmm_word limit 0;

insert into scratch.parameter
select kind, a, b, 0, 0.6 ** abs(b - $longest_jump - 1) + 0.02
from (values ('source jump'), ('target jump')) as kinds (kind)
cross join range($rows) as jump_rows (a)
cross join range(2 * $longest_jump + 1) as buckets (b);
