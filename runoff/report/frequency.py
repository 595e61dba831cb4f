"""The report's view of frequency."""
