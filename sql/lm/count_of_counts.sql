-- How many n-grams of each order have an adjusted count of 1, 2, 3 and 4.
select n, adjusted, count(*)
from stored($all_counted)
where adjusted between 1 and 4
group by n, adjusted;
