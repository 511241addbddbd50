"""Text, whatever file it came from: words, sentences, codes, plurals and language tags."""
