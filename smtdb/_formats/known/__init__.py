"""A module for each format. Only the registry names them."""
