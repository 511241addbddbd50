"""The word decoder, for Model 2 and the diagonal model."""
