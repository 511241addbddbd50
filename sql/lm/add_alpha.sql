-- Equation 3.12: p(w | h) = (count + alpha) / (total(h) + alpha * |V|).
-- With alpha = 0 this is the maximum likelihood estimate. Reads counted and context.
create or replace temp table estimate as
select h4, h3, h2, h1, word, count, (count + $alpha) / (total + $alpha * $vocabulary) as p
from (from counted where n = $n)
inner join next_context using (h4, h3, h2, h1);
