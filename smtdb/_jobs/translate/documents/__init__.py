"""A document gives its untranslated texts, and is written again with only those changed."""
