-- The mean over all tokens of log Z at a tension. Its slope is minus the distance from the
-- diagonal that the model expects, which the M-step makes equal to the distance observed.
select from_fixed(sum(to_fixed(pairs / $tokens * (
    ln(diagonal_total(i, l, m, $tension - 0.001)) - ln(diagonal_total(i, l, m, $tension + 0.001))
) / 0.002)))
from scratch.position;
