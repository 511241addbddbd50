"""A pretrained multilingual encoder's view of which words belong together. It needs the extra.

loading.py finds the model, network.py gives each of its pieces of a line a vector, and cosines.py
compares the tokens of two lines by those.
"""
