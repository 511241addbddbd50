"""The stored text: loading and unloading it, its vocabulary, gold links and the inbox."""
