-- store/macros: Names and functions that several steps share.
create macro null_word() as 0;
create macro start_marker() as 1;
create macro end_marker() as 2;
create macro unknown_word() as 3;

-- Integer sums come out the same in any order, which float sums do not. Rounding up keeps a
-- positive count positive. The 128 bits hold totals up to 10^26.
create macro fixed(x) as ceil(x * 1099511627776::double)::hugeint;
create macro unfixed(x) as x::double / 1099511627776::double;
create macro exact_sum(x) as unfixed(sum(fixed(x)));

-- The pairs that training can use, as one direction sees them.
create macro usable_pairs(reverse, longest, sentences := 'model.coded.sentence') as table
select line, if(reverse, target, source) as generated, if(reverse, source, target) as given
from query_table(sentences)
where
    parallel
    and least(len(source), len(target)) > 0
    and greatest(len(source), len(target)) <= longest;
