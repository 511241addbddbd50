-- A batch's links between real words.
select i, j from stored($links) where i is not null and j is not null order by i, j;
