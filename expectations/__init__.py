"""Great Expectations suites, one an input table, as package data."""
