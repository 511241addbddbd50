-- Mark the layout as whole, with no training run on it yet.
drop table scratch.sentence;
-- n(e): the number of different words that each given word is seen with.
create table scratch.seen_with as select e, count(*) as n from scratch.pair group by e;
create table scratch.run (signature varchar);
