"""From cash flows to the provision."""
