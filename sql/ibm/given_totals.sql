-- Add up the stripes' parts of c(e), and of n(e), the number of words that e is paired with.
create or replace table scratch.given_total as
select e, from_fixed(sum(expected)) as total, sum(pairs)::double as pairs
from scratch.given_count
group by e;
