-- Save a batch's links between tokens i and j. A token without a link gets one to NULL.
copy (
    select i::int as i, j::int as j, coalesce(f, null_word()) as f, coalesce(e, null_word()) as e
    from link
    full join source_token using (i)
    full join target_token using (j)
) to $new_links (compression uncompressed);
