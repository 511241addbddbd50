"""Reading, tokenising and loading text."""
