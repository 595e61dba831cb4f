"""What each stage found, laid out as rows of the results tables."""
