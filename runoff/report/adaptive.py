"""The report's view of adaptive."""
