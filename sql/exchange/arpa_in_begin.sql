-- Room for an ARPA file's n-grams.
create or replace temp table parsed (line bigint, n utinyint, words varchar[], log_p double, log_backoff double, is_whole boolean);
