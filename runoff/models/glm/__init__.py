"""Regression methods, a file each, and the sub-models that they share."""
