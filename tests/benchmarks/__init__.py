"""Measurements on real corpora. They rewrite the tables in docs/, and are not run by pytest."""
