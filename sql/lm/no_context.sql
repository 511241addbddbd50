-- The longest n-grams are the context of nothing.
delete from next_context;
