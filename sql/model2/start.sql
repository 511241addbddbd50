-- IBM Model 2 is Model 1 with a table q for where each word comes from:
--
--   p(f | e) = product over i of  sum over j of  q(j | i, l, m) t(f_i | e_j)
--
-- t starts as Model 1 left it. jilm numbers the rows of q, and ilm its distributions.

-- model2/start: q(j | i, l, m) = 1 / (l + 1), as in Model 1. $first_j is 0, or 1 without NULL.
with grid as (select *, unnest(range($first_j, l + 1))::int as j from positions)

select ilm + j as jilm, j, i, l, m, 1 / (l + 1 - $first_j) as q
from grid;
