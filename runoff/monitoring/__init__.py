"""Between full valuations: roll-forward, actual against expected, and the movement in the provision."""
