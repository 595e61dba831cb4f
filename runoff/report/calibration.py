"""The report's view of calibration."""
