"""Models whose parameters evolve: Taylor, McGuire and Greenfield (2003)."""
