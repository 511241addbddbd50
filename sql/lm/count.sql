-- Count every window of $order words in the target text (thesis 3.2).
-- Add-alpha pads a sentence with start markers. Kneser-Ney has a single one, so its first
-- windows are shorter n-grams. Here and below, 0 stands where an n-gram has no word.
copy (
    select (1 + sign(h4) + sign(h3) + sign(h2) + sign(h1))::utinyint as n, *, count as adjusted
    from windows('model.coded.sentence', $order, $pad)
    union all
    select 1, 0, 0, 0, 0, unknown_word(), 0, 0
) to $new_counted (compression uncompressed, dictionary_size_limit 0);
