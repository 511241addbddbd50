"""Training alignment models, and linking and scoring pairs with them."""
