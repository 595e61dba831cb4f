"""A triangle: a dense array on a complete calendar grid. Zero is a value and unknown is a mask."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from runoff.arrays import BoolArray, FloatArray, IntArray
from runoff.periods import Calendar


@dataclass(frozen=True, eq=False)
class Triangle:
    """Origins down, development across; column 0 is development period 1.

    There is a row for every period from `first_origin` to the as-at date, so the last row is the period
    that ends on that date. `cumulative` is zero wherever `known` is false: in the future, and in any
    history that the data lacks.
    """

    calendar: Calendar
    first_origin: int
    cumulative: FloatArray
    known: BoolArray

    def __post_init__(self) -> None:
        if self.cumulative.ndim != 2 or self.cumulative.shape != self.known.shape:
            raise ValueError("A triangle's values and mask must be two-dimensional and of one shape.")
        if not np.isfinite(self.cumulative).all() or self.cumulative[~self.known].any():
            raise ValueError("A triangle's cells must be finite, and zero where they are unknown.")
        if (self.known & ~self.past).any():
            raise ValueError("A triangle cannot know a cell after its as-at date.")

    @classmethod
    def from_rows(
        cls, rows: Sequence[Sequence[float | None]], calendar: Calendar, first_origin: int
    ) -> "Triangle":
        """Build from ragged cumulative rows, the last of them the as-at period. None is unknown."""
        cells = np.full((len(rows), max(map(len, rows))), np.nan)
        for origin, row in enumerate(rows):
            cells[origin, : len(row)] = np.array(row, dtype=float)
        known = ~np.isnan(cells)
        return cls(calendar, first_origin, np.where(known, cells, 0.0), known)

    @property
    def origins(self) -> int:
        return int(self.cumulative.shape[0])

    @property
    def developments(self) -> int:
        return int(self.cumulative.shape[1])

    @property
    def as_at_period(self) -> int:
        return self.first_origin + self.origins - 1

    @cached_property
    def origin_dates(self) -> list[date]:
        """The first day of each origin."""
        return [self.calendar.start(self.first_origin + row) for row in range(self.origins)]

    @cached_property
    def diagonal(self) -> IntArray:
        """Each cell's payment period, counted from the first origin."""
        return np.add.outer(np.arange(self.origins), np.arange(self.developments))

    @cached_property
    def past(self) -> BoolArray:
        return self.diagonal < self.origins

    @cached_property
    def age(self) -> IntArray:
        """Each origin's last known development period, from 1; 0 for an origin with no data."""
        return np.asarray((self.known * np.arange(1, self.developments + 1)).max(axis=1))

    @cached_property
    def latest(self) -> FloatArray:
        """Each origin's last known value; 0 for an origin with no data."""
        return self.cumulative[np.arange(self.origins), np.maximum(self.age - 1, 0)]

    @cached_property
    def incremental_known(self) -> BoolArray:
        """An increment is known only where the cells on both sides of it are."""
        known = self.known.copy()
        known[:, 1:] &= self.known[:, :-1]
        return known

    @cached_property
    def incremental(self) -> FloatArray:
        return np.where(self.incremental_known, np.diff(self.cumulative, axis=1, prepend=0.0), 0.0)

    def future(self, developments: int | None = None) -> BoolArray:
        """The cells to project, out to `developments`: those after each origin's last known one."""
        columns = np.arange(self.developments if developments is None else developments)
        return np.asarray((columns >= self.age[:, None]) & (self.age[:, None] > 0))

    def cash_flows(self, increments: FloatArray) -> FloatArray:
        """Turn (..., origin, development) increments into (..., origin, period after the as-at date).

        Only future cells count. Where an origin's data stops before the as-at date, what was expected in
        the gap has not been seen to be paid, so it falls in the first future period.
        """
        developments = increments.shape[-1]
        flows = np.zeros((*increments.shape[:-1], max(developments - 1, 1)))
        for origin in np.flatnonzero((self.age > 0) & (self.age < developments)):
            elapsed = self.origins - origin
            if elapsed < developments:
                flows[..., origin, : developments - elapsed] = increments[..., origin, elapsed:]
            if self.age[origin] < elapsed:
                flows[..., origin, 0] += increments[..., origin, self.age[origin] : elapsed].sum(axis=-1)
        return flows

    def as_at(self, period: int) -> "Triangle":
        """The triangle as it stood at the end of an earlier period."""
        origins = period - self.first_origin + 1
        if not 1 <= origins <= self.origins:
            raise ValueError(f"Period {period} is outside the triangle.")
        cells = np.s_[:origins, : min(origins, self.developments)]
        known = self.known[cells] & (self.diagonal[cells] < origins)
        return replace(self, cumulative=np.where(known, self.cumulative[cells], 0.0), known=known)
