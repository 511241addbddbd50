-- Starting values for one stripe of t. With co-occurrence, t(f | e) = 1 / n(e), where n(e) is the
-- number of different words seen with e. The uniform start treats every e as seen with all words.
insert into scratch.next_t
select $stripe, pair, 1 / if($uniform, (select max(pairs) from scratch.given_total), pairs)
from stored($pairs)
inner join scratch.given_total using (e);
