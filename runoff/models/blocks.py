"""Simulation in blocks of draws, on as many threads as there are cores.

NumPy lets other threads run while it draws. A block's size follows from the triangle's shape and each block
has its own random stream, so the draws are the same on any machine.
"""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np

from runoff.arrays import FloatArray

Result = TypeVar("Result")

_VALUES_IN_A_BLOCK = 1_000_000
_FEWEST_DRAWS = 25
"""With fewer, a very large triangle would spend its time setting each block up."""
_MOST_THREADS = 4
"""Each holds a block in memory, and more would only wait for Python's lock."""
_POOL = "runoff-simulation"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_threads(jobs: Sequence[Callable[[], Result]]) -> list[Result]:
    """The jobs' results, in order. Jobs that a job starts stay on its thread."""
    threads = min(cores(), _MOST_THREADS, len(jobs))
    if threads < 2 or threading.current_thread().name.startswith(_POOL):
        return [job() for job in jobs]
    with ThreadPoolExecutor(threads, _POOL) as pool:
        return list(pool.map(lambda job: job(), jobs))


def in_blocks(
    simulate: Callable[[int, np.random.Generator], FloatArray],
    shape: tuple[int, ...],
    values_a_draw: int,
    rng: np.random.Generator,
) -> FloatArray:
    """An array of `shape`, draws first, from `simulate(draws, rng)`, which holds `values_a_draw` at once."""
    size = max(_VALUES_IN_A_BLOCK // values_a_draw, _FEWEST_DRAWS)
    if shape[0] <= size:
        return simulate(shape[0], rng)
    simulated = np.empty(shape)

    def fill(block: FloatArray, own: np.random.Generator) -> None:
        block[:] = simulate(len(block), own)

    blocks = np.array_split(simulated, -(-shape[0] // size))
    on_threads([partial(fill, *pair) for pair in zip(blocks, rng.spawn(len(blocks)), strict=True)])
    return simulated
