-- A run of the batch's n-grams, shorter ones first.
select h4, h3, h2, h1, word, p, backoff from slice limit $rows offset $first;
