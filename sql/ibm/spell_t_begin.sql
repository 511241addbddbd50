-- Room for t with word ids in place of pair ids.
create or replace table scratch.word_t (f integer, e integer, p double);
