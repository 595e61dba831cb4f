"""The queries, as package data."""
