-- Mark the layout as whole, with no training run on it yet. Stripes are listed largest first.
create or replace table scratch.stripe as select unnest($stripes) as stripe;
create table scratch.run (signature varchar);
