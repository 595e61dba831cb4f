"""Converting and writing one batch while the next is fetched: Arrow releases Python's lock for both."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import Queue
from threading import Event
from typing import TypeVar

Item = TypeVar("Item")

_WAITING = 2


def hand_over(items: Iterable[Item], consume: Callable[[Iterator[Item]], None]) -> None:
    """Make the items on this thread, where Ctrl-C can stop a slow query, and consume them on another.

    An error on either side stops both, and is raised here. No item may be None.
    """
    queue: Queue[Item | None] = Queue(_WAITING)
    stopped = Event()

    def receive() -> Iterator[Item]:
        while (item := queue.get()) is not None:
            yield item

    def work() -> None:
        received = receive()
        try:
            consume(received)
        finally:
            stopped.set()
            for _ in received:  # so that the other side never waits for room
                pass

    with ThreadPoolExecutor(max_workers=1) as pool:
        consumed = pool.submit(work)
        try:
            for item in items:
                if stopped.is_set():
                    break
                queue.put(item)
        finally:
            queue.put(None)
    consumed.result()
