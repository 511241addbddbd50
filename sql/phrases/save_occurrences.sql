-- Save a batch's phrase pairs. They come ordered by stripe; a source phrase has one stripe.
copy (
    select
        stripe::smallint as stripe,
        source,
        target,
        lex_source::float as lex_source,
        lex_target::float as lex_target,
        previous::utinyint as previous,
        following::utinyint as following
    from phrase_text
    positional join phrase_facts
) to $new_occurrences (compression lz4, dictionary_size_limit 0, row_group_size 8192);
