"""One segment's triangles, from a data frame."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from math import gcd
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa

from runoff.arrays import FloatArray, IntArray
from runoff.errors import InputError
from runoff.experience import Experience, Measure
from runoff.intake.files.limits import DEVELOPMENT_PERIODS
from runoff.intake.origins import with_origin_dates
from runoff.periods import MONTHS, Calendar, Grain
from runoff.settings.section import unknown
from runoff.triangle import Triangle

_MEASURES: tuple[Measure, ...] = ("paid", "incurred", "reported", "finalised")
_DIFFERENCES: dict[Measure, tuple[Measure, Measure]] = {
    "case_estimates": ("incurred", "paid"),
    "open": ("reported", "finalised"),
}
_UNNAMED = "portfolio"


class Triangles:
    """One segment's triangles at one date. Build them with `from_long` or `from_wide`."""

    def __init__(self, experience: Experience) -> None:
        self._experience = experience

    @classmethod
    def from_long(
        cls,
        frame: pd.DataFrame,
        *,
        grain: Grain,
        as_at: date | str,
        cumulative: bool,
        year_end_month: int = 12,
    ) -> Self:
        """From a row for each cell, in the columns of the `triangles` input table.

        `origin`, `development` (from 1) and `paid` are required. `incurred`, `reported`, `finalised`,
        `earned_premium` and `segment` are read if they are there. Cells after `as_at` are left out.
        """
        if grain not in MONTHS:
            raise InputError(f"That is an {unknown('grain', str(grain), list(MONTHS))}")
        if year_end_month not in range(1, 13):
            raise InputError(f"year_end_month must be from 1 to 12, not {year_end_month!r}.")
        with _advice_for_python():
            return cls(_experience(frame, Calendar(grain, year_end_month), _day(as_at), cumulative))

    @classmethod
    def from_wide(
        cls,
        frame: pd.DataFrame,
        *,
        grain: Grain,
        as_at: date | str,
        cumulative: bool,
        year_end_month: int = 12,
    ) -> Self:
        """From paid amounts with origins as the index and development periods, from 1, as the columns."""
        if not all(str(column).isdecimal() for column in frame.columns):
            raise InputError(
                "A wide triangle's columns must be development periods 1, 2, 3, ..., with the origins as "
                f"its index, but they are {list(frame.columns[:4])}."
            )
        cells = {
            "origin": frame.index.repeat(frame.shape[1]),
            "development": np.tile(frame.columns, len(frame)),
            "paid": frame.to_numpy().ravel(),
        }
        return cls.from_long(
            pd.DataFrame(cells),
            grain=grain,
            as_at=as_at,
            cumulative=cumulative,
            year_end_month=year_end_month,
        )

    def to_frame(self, measure: str = "paid") -> pd.DataFrame:
        """Cumulative amounts, origin by development period. An unknown or future cell is NaN."""
        triangles = {str(name): triangle for name, triangle in self._experience.triangles.items()}
        if measure not in triangles:
            raise InputError(f"That is an {unknown('measure', measure, list(triangles))}")
        triangle = triangles[measure]
        return pd.DataFrame(
            np.where(triangle.known, triangle.cumulative, np.nan),
            origin_labels(triangle),
            pd.RangeIndex(1, triangle.developments + 1, name="development"),
        )

    def __repr__(self) -> str:
        paid = self._experience.paid
        return (
            f"<Triangles of {', '.join(self._experience.triangles)}: {paid.origins} origins by "
            f"{paid.calendar.grain}, as at {paid.calendar.end(paid.as_at_period)}>"
        )


def origin_labels(triangle: Triangle) -> pd.Index:
    periods = range(triangle.first_origin, triangle.as_at_period + 1)
    return pd.Index([triangle.calendar.label(period) for period in periods], name="origin")


@contextmanager
def _advice_for_python() -> Iterator[None]:
    """Here the calendar is declared by arguments, so an error must not send the user to the settings."""
    try:
        yield
    except InputError as error:
        raise InputError(re.sub(r" under \[calendar\]( in runoff\.toml)?", "", str(error))) from None


def _day(as_at: date | str) -> date:
    try:
        return date.fromisoformat(f"{as_at:%Y-%m-%d}" if isinstance(as_at, date) else str(as_at))
    except ValueError:
        raise InputError(f"as_at is {as_at!r}, which is not a date. Write it as 2025-12-31.") from None


def _experience(frame: pd.DataFrame, calendar: Calendar, as_at: date, cumulative: bool) -> Experience:
    for column in ("origin", "development", "paid"):
        if column not in frame:
            raise InputError(f"The data frame has no column {column}. It has {list(frame.columns)}.")
    if frame.columns.has_duplicates:
        raise InputError(f"The data frame has a column more than once: {list(frame.columns)}.")
    segments = frame["segment"].unique() if "segment" in frame else [_UNNAMED]
    if len(segments) > 1:
        raise InputError(f"The data frame holds {len(segments)} segments. Select the rows of one.")
    last, periods, ages = calendar.period_ending(as_at), _periods(frame, calendar), _ages(frame)
    twice = pd.MultiIndex.from_arrays([periods, ages]).duplicated()
    if twice.any():
        raise InputError(
            f"The origin {calendar.label(periods[twice][0])} has development period {ages[twice][0]} more "
            f"than once. Give each cell once, by {calendar.grain}."
        )
    seen = periods + ages - 1 <= last
    values = {measure: _numbers(frame, measure)[seen] for measure in _MEASURES if measure in frame}
    if np.isnan(values["paid"]).all():
        raise InputError(f"The data frame has no paid amount on or before {as_at}.")

    first = int(periods[seen].min())
    rows, columns = periods[seen] - first, ages[seen] - 1
    has_money = ~np.isnan(values["paid"]) | ~np.isnan(values.get("incurred", values["paid"]))
    grids: dict[Measure, FloatArray] = {}
    for measure, given in values.items():
        grid = np.full((last - first + 1, columns.max() + 1), np.nan)
        grid[rows, columns] = given
        grid = grid if cumulative else _accumulated(grid, measure, calendar, first)
        grids[measure] = grid[:, : columns[has_money].max() + 1]
    for measure, (whole, part) in _DIFFERENCES.items():
        if whole in grids and part in grids:
            grids[measure] = grids[whole] - grids[part]
    triangles = {
        measure: Triangle(calendar, first, np.nan_to_num(grid), ~np.isnan(grid))
        for measure, grid in grids.items()
        if not np.isnan(grid).all()
    }
    premium = _premium(frame[seen], rows, last - first + 1)
    return Experience(str(segments[0]), triangles, earned_premium=premium)


def _periods(frame: pd.DataFrame, calendar: Calendar) -> IntArray:
    def as_text(origin: object) -> str:
        day = origin.start_time if isinstance(origin, pd.Period) else origin
        return f"{day:%Y-%m-%d}" if isinstance(day, date) and day is not pd.NaT else str(day)

    origins = pa.record_batch({"origin": pa.array(map(as_text, frame["origin"]), pa.string())})
    (dated,) = with_origin_dates([origins], calendar)
    return np.array([calendar.period_of(date.fromisoformat(day)) for day in dated[0].to_pylist()], np.int64)


def _ages(frame: pd.DataFrame) -> IntArray:
    ages = _numbers(frame, "development")
    distinct = np.unique(ages)
    whole = ((distinct >= 1) & (distinct <= DEVELOPMENT_PERIODS.most) & (distinct % 1 == 0)).all()
    if not whole or (len(distinct) > 1 and gcd(*map(int, distinct)) > 1):
        raise InputError(
            f"Development periods must be counted 1, 2, 3, ..., but they include "
            f"{', '.join(f'{age:g}' for age in dict.fromkeys([*distinct[:3], distinct[-1]]))}."
        )
    return ages.astype(np.int64)


def _numbers(frame: pd.DataFrame, column: str) -> FloatArray:
    numbers = pd.to_numeric(frame[column], errors="coerce").to_numpy(float, na_value=np.nan)
    unreadable = ~np.isfinite(numbers) & frame[column].notna().to_numpy()
    if unreadable.any():
        row = frame[unreadable].iloc[0]
        raise InputError(
            f"For the origin {row['origin']}, {column} is {str(row[column])!r}, which is no number."
        )
    return np.asarray(numbers)


def _accumulated(increments: FloatArray, measure: str, calendar: Calendar, first: int) -> FloatArray:
    """An unknown increment would lose every later one, so it is refused."""
    totals = increments.cumsum(axis=1)
    for row, _ in np.argwhere(np.isnan(totals) & ~np.isnan(increments)).tolist():
        raise InputError(
            f"The origin {calendar.label(first + row)} has no {measure} increment in development period "
            f"{np.isnan(increments[row]).argmax() + 1}, so its later totals are unknown. "
            "If nothing happened then, give 0."
        )
    return totals


def _premium(frame: pd.DataFrame, rows: IntArray, origins: int) -> FloatArray | None:
    if "earned_premium" not in frame or frame["earned_premium"].isna().all():
        return None
    order = np.argsort(_numbers(frame, "development"))
    latest = pd.Series(_numbers(frame, "earned_premium")[order]).groupby(rows[order]).last()
    return np.asarray(latest.reindex(range(origins)).fillna(0.0), dtype=float)
