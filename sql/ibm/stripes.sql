-- The stripes that have tokens, largest first.
select stripe from scratch.stripe;
