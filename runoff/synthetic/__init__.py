"""Portfolios whose truth is known."""
