-- The variational Bayes M-step for t, under a Dirichlet prior of $prior on each pair:
--   t(f | e) = exp(digamma(c(e, f) + prior)) / exp(digamma(c(e) + prior * n(e))).
-- This takes about a half from every count, so rare words stop collecting links.
insert into scratch.next_t
with counts as (select e, from_fixed(sum(expected)) as total from scratch.given_count group by e),

totals as (
    select e, exp_digamma(total + $prior * n) as total
    from counts
    inner join scratch.seen_with using (e)
)

select stripe, pair, exp_digamma(expected + $prior) / total
from scratch.pair_count
inner join totals using (e);
