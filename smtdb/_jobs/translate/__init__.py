"""Translate a user's texts and documents: from the memory if it has them, by repairing a near
match if it has one, and else by the decoder."""
