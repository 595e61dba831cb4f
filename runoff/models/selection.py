"""From the user's words for origins and factors to the rows and steps of a triangle."""

from datetime import date

import numpy as np

from runoff.arrays import BoolArray, IntArray
from runoff.errors import InputError
from runoff.models.development import FactorRule
from runoff.periods import Calendar
from runoff.settings.judgement import Basis, Origin, OriginRange
from runoff.settings.models import ModelSettings
from runoff.triangle import Triangle


def periods_named(origin: Origin, calendar: Calendar) -> range:
    """One period, or every period of a year."""
    if isinstance(origin, date):
        return range(calendar.period_of(origin), calendar.period_of(origin) + 1)
    text = str(origin)
    is_year = text.upper().lstrip("FAY ").isdigit()
    named = Calendar("year", calendar.year_end_month) if is_year else calendar
    period = named.period_named(text)
    if period is not None:
        length = named.months // calendar.months
        return range(period * length, (period + 1) * length)
    try:
        return periods_named(date.fromisoformat(text), calendar)
    except ValueError:
        raise InputError(f"The origin {text!r} is not a year, a label such as 2019Q3, or a date.") from None


def rows_between(first: Origin | None, last: Origin | None, triangle: Triangle) -> BoolArray:
    return between(first, last, triangle.first_origin + np.arange(triangle.origins), triangle.calendar)


def between(first: Origin | None, last: Origin | None, periods: IntArray, calendar: Calendar) -> BoolArray:
    start = periods[0] if first is None else periods_named(first, calendar)[0]
    end = periods[-1] if last is None else periods_named(last, calendar)[-1]
    return np.asarray((start <= periods) & (periods <= end))


def rows_in(chosen: OriginRange, triangle: Triangle) -> BoolArray:
    return rows_between(chosen.first_origin, chosen.last_origin, triangle)


def factor_rule(settings: ModelSettings, basis: Basis, calendar: Calendar) -> FactorRule:
    """Where two judgements cover the same thing, the later one holds."""
    averaging = next((choice for choice in reversed(settings.averaging) if choice.basis == basis), None)
    return FactorRule(
        average=averaging.average if averaging else "volume",
        last=averaging.last if averaging else None,
        excluded=tuple(
            (period, exclusion.development - 1)
            for exclusion in settings.exclusions
            if exclusion.basis == basis
            for period in periods_named(exclusion.origin, calendar)
        ),
        selected={
            choice.development - 1: choice.factor
            for choice in settings.selected_factors
            if choice.basis == basis
        },
        tempered=True,
    )
