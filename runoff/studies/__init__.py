"""Evidence: how the methods fare where the outcome is known."""
