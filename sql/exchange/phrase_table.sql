-- The phrase table as Moses reads it. The last field has c(target), c(source) and c(pair); the
-- first two are not kept, and are estimated from the probabilities.
select
    printf('%s ||| %s ||| %.7g %.7g %.7g %.7g', to_moses(source), to_moses(target), p_source, lex_source, p_target, lex_target)
    || coalesce(printf(' |||  ||| %.6g %.6g %d', count / p_source, count / p_target, count), '')
from model.coded.phrase;
