-- The variational Bayes M-step for one stripe of t, under a Dirichlet prior on each pair:
--   t(f | e) = exp(digamma(c(e, f) + prior)) / exp(digamma(c(e) + prior * n(e))).
-- This takes about a half from every count, so rare words stop collecting links.
insert into scratch.next_t
select $stripe, pair, exp_digamma(expected + $prior) / total
from stored($counts)
inner join (select e, exp_digamma(total + $prior * pairs) as total from scratch.given_total) using (e);
