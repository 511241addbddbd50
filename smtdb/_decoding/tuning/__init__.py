"""Fitting either decoder's weights."""
