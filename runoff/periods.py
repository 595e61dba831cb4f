"""The calendar: one grain and one year end, shared by origins, development and every input table."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from runoff.errors import InputError

Grain = Literal["month", "quarter", "half", "year"]

MONTHS: dict[Grain, int] = {"month": 1, "quarter": 3, "half": 6, "year": 12}
_LETTERS: dict[Grain, str] = {"month": "M", "quarter": "Q", "half": "H", "year": ""}
_LABEL = re.compile(r"(?:FY|AY)? ?(?P<year>\d{4})(?:\.0+)?(?:[ -]?(?P<letter>[MQH])(?P<part>\d\d?))?")
_PART_FIRST = re.compile(r"([MQH]\d\d?)[ /-](\d{4})")


@dataclass(frozen=True)
class Calendar:
    """Numbers periods consecutively, so that subtracting two gives the periods between them."""

    grain: Grain = "quarter"
    year_end_month: int = 12

    @property
    def months(self) -> int:
        return MONTHS[self.grain]

    @property
    def periods_a_year(self) -> int:
        return 12 // self.months

    @property
    def offset(self) -> int:
        """Months from January to the first month of the financial year."""
        return self.year_end_month % 12

    def period_of(self, day: date) -> int:
        return (day.year * 12 + day.month - 1 - self.offset) // self.months

    def start(self, period: int) -> date:
        year, month = divmod(period * self.months + self.offset, 12)
        return date(year, month + 1, 1)

    def end(self, period: int) -> date:
        return self.start(period + 1) - timedelta(days=1)

    def year_of(self, period: int) -> int:
        """The financial year that holds the period, named for the calendar year in which it ends."""
        return period // self.periods_a_year + (self.offset > 0)

    def year_label(self, period: int) -> str:
        return f"{'FY' if self.offset else ''}{self.year_of(period)}"

    def label(self, period: int) -> str:
        """`2019Q3`; with a year end other than December, `FY2019Q3`, the third quarter of that year."""
        if self.grain == "year":
            return self.year_label(period)
        part = period % self.periods_a_year + 1
        return f"{self.year_label(period)}{_LETTERS[self.grain]}{part:0{1 + (self.grain == 'month')}d}"

    def period_named(self, label: str) -> int | None:
        """The period that a label names, or None for text that is no label. Another grain's is an error."""
        match = _LABEL.fullmatch(_PART_FIRST.sub(r"\2\1", label.strip().upper()))
        if match is None:
            return None
        grain = next(grain for grain, letter in _LETTERS.items() if letter == (match["letter"] or ""))
        if grain != self.grain:
            raise InputError(
                f"The origin {label!r} names a {grain}, but the calendar's grain is {self.grain}. "
                f'Set grain = "{grain}" under [calendar] in runoff.toml.'
            )
        part = int(match["part"] or 1)
        if not 1 <= part <= self.periods_a_year:
            raise InputError(f"The origin {label!r} names no {grain} of the year.")
        return (int(match["year"]) - (self.offset > 0)) * self.periods_a_year + part - 1

    def period_ending(self, day: date) -> int:
        """The period that ends on `day`. Any other day would apply a whole period's factor to part of one."""
        if not 1900 <= day.year <= 2200:
            raise InputError(f"The as-at date {day} is outside the years 1900 to 2200.")
        period = self.period_of(day)
        if self.end(period) == day:
            return period
        message = (
            f"{day} is not a period end: with grain {self.grain} and the year ending in month "
            f"{self.year_end_month}, the nearest are {self.end(period - 1)} and {self.end(period)}."
        )
        for grain in reversed(MONTHS):
            finer = Calendar(grain, self.year_end_month)
            if finer.end(finer.period_of(day)) == day:
                raise InputError(f'{message} To value on that day, set grain = "{grain}" under [calendar].')
        raise InputError(message)
