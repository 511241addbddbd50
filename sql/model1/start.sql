-- IBM Model 1. Sentence k has words f_1 .. f_m, and its translation has words e_1 .. e_l. Each
-- f_i comes from one e_j, or from the NULL word e_0, and every j is as likely as any other:
--
--   p(f | e) = product over i of  (sum over j of t(f_i | e_j)) / (l + 1)
--
-- A name that runs letters together numbers their combinations: ki is word i of sentence k, and fe
-- is the pair of words f and e. Joining on one number is three times as fast as on its parts.

-- model1/grid: Every f_i meets every e_j of its sentence. first_j is 0, or 1 with --no-null.
create temp view grid as
select ki, i, f, unnest(range(first_j, l + 1)) as j, unnest(given) as e, l, m, ilm
from words;

-- model1/pairs: t has a row for each f and e that meet. Before any E-step, each counts as 1.
select (row_number() over ())::int as fe, f, e, 1::double as c
from (select distinct f, e from grid order by f, e);

-- model1/start: t(f | e) = 1 / the number of words that e meets; with --init uniform, of all words.
select fe, f, e, 1 / if($init = 'uniform', $words, n) as t
from counts
inner join totals using (e);
