-- Start a slice of the language model. batch_word has a bit for each sentence that could use it.
create or replace temp table candidate as from batch_word;

create or replace temp table slice (h4 int, h3 int, h2 int, h1 int, word int, p float, backoff float);
