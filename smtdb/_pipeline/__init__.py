"""The registry of models, what a request must build, and what is stale."""
