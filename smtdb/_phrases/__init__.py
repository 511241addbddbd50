"""Extracting and scoring the phrase table."""
