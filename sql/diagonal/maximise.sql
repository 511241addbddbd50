-- diagonal/maximise: Variational Bayes, under a Dirichlet prior on each of e's n pairs:
--   t(f | e) = exp(digamma(c(f, e) + prior)) / exp(digamma(c(e) + prior * n)).
-- This takes about a half from every count, so rare words stop collecting links.
select fe, f, e, exp_digamma(c + $prior) / total as t
from counts
inner join (select e, exp_digamma(c_e + $prior * n) as total from totals) using (e);

-- diagonal/distance: The distance from the diagonal that the model expects at a tension, which is
-- minus the slope of log Z. The M-step for the tension makes it equal the distance observed.
select exact_sum(pairs / (select sum(pairs) from positions) * (
    ln(diagonal_total(i, l, m, $tension - 0.001)) - ln(diagonal_total(i, l, m, $tension + 0.001))
) / 0.002)
from positions;
