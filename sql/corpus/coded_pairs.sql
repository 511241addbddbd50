-- A range of the loaded pairs that training can use, as one run of numbers: for each pair, minus
-- its line number, its source words, a 0, and its target words.
select unnest([-line] || source || [0] || target) as value
from model.coded.sentence
where
    parallel
    and line between $first and $last
    and least(len(source), len(target)) > 0
    and greatest(len(source), len(target)) <= $longest;
