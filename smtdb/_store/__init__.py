"""Connections, budgets, the file format and safe writing."""
