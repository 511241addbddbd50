-- Word translation probabilities both ways, as relative frequencies of the links.
create or replace temp table link_count as
select f, e, count(*) as count from stored($all_links) group by f, e;

copy (
    select f, e, count / e_total as f_given_e, count / f_total as e_given_f
    from link_count
    inner join (select e, sum(count) as e_total from link_count group by e) using (e)
    inner join (select f, sum(count) as f_total from link_count group by f) using (f)
) to $new_lexicon (compression uncompressed, dictionary_size_limit 0);

drop table link_count;
