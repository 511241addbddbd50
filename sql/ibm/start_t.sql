-- Starting values for t. With co-occurrence, t(f | e) = 1 / n(e), where n(e) is the number of
-- different words seen with e. The uniform start treats every e as seen with all words.
insert into scratch.t
select stripe, pair, 1 / if($uniform, (select max(n) from scratch.seen_with), n)
from scratch.pair
inner join scratch.seen_with using (e);
