"""Resolves the origins of a supplied triangle, given as years, labels or dates, on the declared calendar."""

from collections.abc import Iterable, Iterator
from datetime import date
from math import gcd

import pyarrow as pa
import pyarrow.compute as pc

from runoff.errors import InputError
from runoff.periods import Calendar


def with_origin_dates(batches: Iterable[pa.RecordBatch], calendar: Calendar) -> Iterator[pa.RecordBatch]:
    """Rewrite each origin as the first day of its period."""
    dated: set[int] = set()
    for batch in batches:
        origins = pc.dictionary_encode(batch["origin"])
        periods = [_period(text, calendar, dated) for text in origins.dictionary.to_pylist()]
        starts = pa.array([calendar.start(period).isoformat() for period in periods], pa.string())
        yield batch.set_column(batch.schema.get_field_index("origin"), "origin", starts.take(origins.indices))
    spacing = gcd(*(period - min(dated) for period in dated))
    if len(dated) >= 3 and spacing > 1:
        raise InputError(
            f"The triangles' origins are {spacing * calendar.months} months apart, but the calendar's grain "
            f"is {calendar.grain}. Set grain under [calendar] in runoff.toml to match."
        )


def _period(text: str, calendar: Calendar, dated: set[int]) -> int:
    period = calendar.period_named(text)
    try:
        if period is None:
            period = calendar.period_of(date.fromisoformat(text))
            dated.add(period)
        calendar.start(period)
    except ValueError:
        raise InputError(
            f"The triangles' origin {text!r} is not a year, a label such as 2019Q3, or a date."
        ) from None
    return period
