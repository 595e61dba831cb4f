"""The report's view of liabilities."""
