"""Stored triangle cells as heat maps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.periods import Calendar
from runoff.store.history import Row

SHADES = 6


@dataclass(frozen=True)
class HeatMap:
    rows: dict[str, list[float | None]]
    """By origin, each development period's value; None where it is unknown."""

    @property
    def developments(self) -> int:
        return max(map(len, self.rows.values()))

    @property
    def largest(self) -> float:
        return max(abs(value or 0) for row in self.rows.values() for value in row)

    def shaded(self) -> dict[str, list[tuple[float | None, int]]]:
        largest = self.largest or 1
        return {
            origin: [(value, int((SHADES - 1) * max(value or 0, 0) / largest + 0.5)) for value in row]
            for origin, row in self.rows.items()
        }


def at_full_grain(cells: Sequence[Row], calendar: Calendar) -> HeatMap:
    rows: dict[str, list[float | None]] = {}
    for cell in cells:
        row = rows.setdefault(calendar.label(calendar.period_of(cell.origin)), [])
        row += [None] * (cell.development - 1 - len(row)) + [cell.cumulative]
    return HeatMap(rows)


def at_year_ends(cells: Sequence[Row], calendar: Calendar, as_at_period: int) -> HeatMap:
    """Each origin year's total at each year end, and at the as-at date. Unknown if any part of it is."""
    known = {(calendar.period_of(cell.origin), cell.development): cell.cumulative for cell in cells}
    width = max(development for _, development in known)
    origins = sorted({origin for origin, _ in known})
    length = calendar.periods_a_year
    rows: dict[str, list[float | None]] = {}
    for first in sorted({origin - origin % length for origin in origins}):
        parts = [origin for origin in origins if first <= origin < first + length]
        last = min(as_at_period, parts[-1] + width - 1)
        totals = []
        for year_end in range(first + length - 1, last + length, length):
            ages = [(origin, min(min(year_end, as_at_period) - origin + 1, width)) for origin in parts]
            totals.append(sum(known.get(age, np.nan) for age in ages))
        if not np.isnan(totals).all():
            rows[calendar.year_label(first)] = [None if np.isnan(total) else total for total in totals]
    return HeatMap(rows)
