-- Number the pairs of words that one stripe sees together.
copy (
    select (row_number() over ())::int as pair, f, e
    from (select distinct f, e from (select f, unnest(given) as e from stored($tokens)))
) to $new_pairs (compression uncompressed, dictionary_size_limit 0);

insert into scratch.given_count
select e, 0, count(*) from stored($pairs) group by e;
