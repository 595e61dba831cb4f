"""Progress on long steps."""

import logging
from collections.abc import Iterator, Sequence
from time import monotonic
from typing import TypeVar

T = TypeVar("T")

_SECONDS_BETWEEN = 3

log = logging.getLogger("runoff")


def counted(items: Sequence[T], noun: str) -> Iterator[T]:
    """Yield the items, saying every few seconds how many are done."""
    last = monotonic()
    for done, item in enumerate(items):
        if monotonic() - last > _SECONDS_BETWEEN:
            log.info("  %d of %d %s", done, len(items), noun)
            last = monotonic()
        yield item
