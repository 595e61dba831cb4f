"""Random streams that depend on the seed and on what they are for, and on nothing else."""

from hashlib import sha256

import numpy as np


def stream(seed: int, *purpose: str) -> np.random.Generator:
    """The same for the same segment and method, whatever else is valued, and in whatever order."""
    keys = [int.from_bytes(sha256(word.encode()).digest()[:8]) for word in purpose]
    return np.random.default_rng([seed, *keys])
