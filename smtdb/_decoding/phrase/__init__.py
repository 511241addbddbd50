"""The phrase decoder."""
