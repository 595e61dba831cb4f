"""How independent pieces of work are done: here in turn, or on workers elsewhere."""

import pickle
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from runoff.progress import counted

R = TypeVar("R")


class Spread(Protocol):
    def __call__(self, function: Callable[..., R], calls: Sequence[tuple[Any, ...]], noun: str) -> list[R]:
        """The function's result for each tuple of arguments, in order. Progress counts them as `noun`."""
        ...


def in_turn(function: Callable[..., R], calls: Sequence[tuple[Any, ...]], noun: str) -> list[R]:
    return [function(*arguments) for arguments in counted(calls, noun)]


def on_worker(call: bytes) -> Any:
    """Make a pickled call with one thread of linear algebra, as a stage does, so that the figures agree."""
    function, arguments = pickle.loads(call)
    with threadpool_limits(1):
        return function(*arguments)
