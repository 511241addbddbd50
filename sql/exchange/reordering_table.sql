-- The orientations as Moses reads them (msd-bidirectional-fe).
select printf(
    '%s ||| %s ||| %.6f %.6f %.6f %.6f %.6f %.6f',
    to_moses(source), to_moses(target),
    previous_monotone, previous_swap, previous_discontinuous, next_monotone, next_swap, next_discontinuous
)
from model.phrases;
