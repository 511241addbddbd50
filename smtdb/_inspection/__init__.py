"""Looking inside a database."""
