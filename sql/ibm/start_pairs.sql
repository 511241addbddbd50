-- Number the pairs of words that one stripe sees together.
copy (
    with links as (select f, unnest(given) as e from stripe_tokens($sentences, $stripe, $stripes))

    select (row_number() over ())::int as pair, f, e from (select distinct f, e from links)
) to $new_pairs (compression uncompressed, dictionary_size_limit 0);

insert into scratch.given_count
select e, 0, count(*) from stored($pairs) group by e;
