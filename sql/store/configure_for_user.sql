-- A user's query sees the views, and gets DuckDB's usual optimiser.
reset disabled_optimizers;
reset perfect_ht_threshold;
use model;
