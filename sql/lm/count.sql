-- Count every window of $order words in the target text (thesis 3.2).
-- Add-alpha pads a sentence with start markers. Kneser-Ney has a single one, so its first
-- windows are shorter n-grams. Here and below, 0 stands where an n-gram has no word.
copy (
    with padded as (
        select [$pad, $pad, $pad, start_marker()] || target || [end_marker()] as words
        from model.coded.sentence
        where len(target) > 0
    ),

    windows as (
        select
            unnest(if($order > 4, words[1:-5], null)) as h4,
            unnest(if($order > 3, words[2:-4], null)) as h3,
            unnest(if($order > 2, words[3:-3], null)) as h2,
            unnest(if($order > 1, words[4:-2], null)) as h1,
            unnest(words[5:]) as word
        from padded
    ),

    distinct_windows as (
        select
            if($order > 4, h4, 0) as h4,
            if($order > 3, h3, 0) as h3,
            if($order > 2, h2, 0) as h2,
            if($order > 1, h1, 0) as h1,
            word,
            count(*) as count
        from windows
        group by all
    )

    select (1 + sign(h4) + sign(h3) + sign(h2) + sign(h1))::utinyint as n, *, count as adjusted
    from distinct_windows
    union all
    select 1, 0, 0, 0, 0, unknown_word(), 0, 0
) to $new_counted (compression uncompressed, dictionary_size_limit 0);
