"""What had been paid by an earlier date, as today's data has it. The rest has been paid since.

A triangle places a payment by its own date, but a valuation sees it only once it is booked.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, IntArray
from runoff.models.development import resized
from runoff.triangle import Triangle


@dataclass(frozen=True, eq=False)
class LateBookings:
    """A measure's amounts that were first seen after their own period. Each array has an entry a sum."""

    origin: IntArray
    period: IntArray
    seen: IntArray
    amount: FloatArray


def to_date(
    triangle: Triangle, period: int, late: LateBookings | None, as_valued: Mapping[int, float]
) -> FloatArray:
    """By today's origins, what an extract as at the end of `period` would now show.

    `as_valued` is what a valuation then had, by origin. It serves where the data lacks that diagonal.
    """
    first = triangle.first_origin
    if period < first:
        return np.zeros(triangle.origins)
    then = triangle.as_at(period)
    amounts = resized(then.latest, triangle.origins).copy()
    age = np.arange(then.origins, 0, -1)
    for row in np.flatnonzero((then.age < age) & (age < triangle.age[: then.origins])):
        amounts[row] = as_valued.get(first + int(row), amounts[row])
    if late is not None:
        unseen = (late.period <= period) & (period < late.seen)
        amounts -= np.bincount(late.origin[unseen] - first, late.amount[unseen], triangle.origins)
    return amounts


def latest_by_origin(triangle: Triangle | None) -> dict[int, float]:
    return {} if triangle is None else dict(enumerate(triangle.latest.tolist(), triangle.first_origin))
