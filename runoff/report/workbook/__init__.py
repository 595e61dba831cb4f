"""A stored run as an Excel workbook."""
