"""The quarterly cycle: from one stored valuation to the next."""
