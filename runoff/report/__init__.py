"""The valuation report."""
