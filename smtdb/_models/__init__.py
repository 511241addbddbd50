"""A package for each model: its maths, its trainer and its aligner."""
