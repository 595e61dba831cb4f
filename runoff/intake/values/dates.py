"""One date, as a person, a spreadsheet or a database writes it."""

import re
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache

from runoff.settings.input import DateOrder

TIME_OF_DAY = (
    r"(?i)(?:t|:|,?\s+(?:at\s+)?)(?:[01]?\d|2[0-4]):[0-5]\d(?::[0-6]\d(?:[.,:]\d+)?)?"
    r"\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|[a-z]{1,4}t)?\s*(?:[+-]\d\d?(?::?\d\d)?)?$"
)
"""Dropped, zone and all, so that the date stays as written. Both Python and Arrow read this pattern."""

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, len(name))
} | {"sept": 9}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b(?: of\b)?")
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_COMPACT = re.compile(r"([12]\d{3})(\d\d)(\d\d)(?:t?\d{6}z?|\.0+)?")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_YEAR_MONTH_DAY = re.compile(r"(\d{4})(?:-(\d\d)-(\d\d)(?:z|[+-]\d\d:\d\d)|年(\d\d?)月(\d\d?)日)")
_GAP = r"[-/., ]*"
_WORDED = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(?P<day>\d\d?){_GAP}(?P<month>[a-z]+){_GAP}(?P<year>\d\d|\d{{4}})",
        rf"(?P<month>[a-z]+){_GAP}(?P<day>\d\d?)[-/., ]+(?P<year>\d\d|\d{{4}})",
        rf"(?P<year>\d{{4}}){_GAP}(?P<month>[a-z]+){_GAP}(?P<day>\d\d?)",
    )
)
_MONTH_ONLY = re.compile(r"(?P<month>[a-z]+)[-/., ]+(?P<year>\d\d|\d{4})")
_EXCEL_EPOCH = date(1899, 12, 30)
_CENTURY_TURNS_AT = 50


@lru_cache(maxsize=65_536)
def read_date(text: str, order: DateOrder) -> date | None:
    """The date, or None if the text is none. `order` applies only where the spelling leaves it open."""
    text = _date_part(text)
    if numeric := _NUMERIC.fullmatch(text):
        first, _, second, third = numeric.groups()
        if len(first) == 4 or (order == "year-first" and len(third) <= 2):
            return _date(first, second, third)
        if order == "year-first":
            return None
        return _date(third, second, first) if order == "day-first" else _date(third, first, second)
    if serial := _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(days=int(serial[1]))
    if fixed := _COMPACT.fullmatch(text) or _YEAR_MONTH_DAY.fullmatch(text):
        return _date(*filter(None, fixed.groups()))
    for pattern in _WORDED:
        if (worded := pattern.fullmatch(text)) and worded["month"] in _MONTHS:
            return _date(worded["year"], str(_MONTHS[worded["month"]]), worded["day"])
    return None


def read_month_end(text: str) -> date | None:
    """The last day of a month written as `Mar 2019` or `Mar-19`, as spreadsheets show periods."""
    match = _MONTH_ONLY.fullmatch(text.strip().lower())
    if match is None or match["month"] not in _MONTHS:
        return None
    first = _date(match["year"], str(_MONTHS[match["month"]]), "1")
    return first and first.replace(day=monthrange(first.year, first.month)[1])


def date_readings(text: str) -> dict[str, date]:
    """What the text means under each order that can read it."""
    orders: list[DateOrder] = ["day-first", "month-first"]
    if re.fullmatch(r"\d\d-\d\d-\d\d", _date_part(text)):
        orders.append("year-first")
    readings = {order: read_date(text, order) for order in orders}
    return {order: day for order, day in readings.items() if day is not None}


def _date_part(text: str) -> str:
    text = " ".join(text.lower().split()).removeprefix("'")
    return _ORDINAL.sub("", _WEEKDAY.sub("", re.sub(TIME_OF_DAY, "", text)))


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < _CENTURY_TURNS_AT else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None
