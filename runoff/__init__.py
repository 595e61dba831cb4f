"""Runoff: an insurer's scheduled claims valuation, from unit records to a report."""
