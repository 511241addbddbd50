-- The context network: see smtdb/_models/phrases/network.py.

-- phrases/context_words: One side's words, as the network knows them.
select $side as side, word_id::int as word_id, rank::int as rank, word_class::int as class
from described;

-- phrases/context_vectors: The vectors of one input.
select
    $place::int as place,
    $input as input,
    (row_number() over () - 1)::int as number,
    vector::tinyint[] as vector
from fitted;

-- phrases/save_context: Copy both to the model file.
insert into model.coded.context_word select $model_id, * from context_word;
insert into model.coded.context_vector select $model_id, * from context_vector order by place, number;
