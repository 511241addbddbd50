"""What users do with a database besides aligning and decoding."""
