"""Searching for translations over slices of the models."""
