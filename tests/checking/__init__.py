"""`check`, and the negations that the decoder keeps."""
