"""Whole columns to the contract's types. Each returns null where a value is blank or cannot be read."""

import unicodedata
from collections.abc import Callable, Mapping
from datetime import date

import pyarrow as pa
import pyarrow.compute as pc

from runoff.intake.tables import DECIMAL
from runoff.intake.values.columns import MIXED, NO_TEXT, as_text
from runoff.intake.values.dates import TIME_OF_DAY, read_date, read_month_end
from runoff.intake.values.names import simplified
from runoff.intake.values.numbers import read_number
from runoff.settings.input import DateOrder, DecimalMark

RATIOS = ("index", "spot_rate", "term_years")
"""Columns that are not money or counts: they may be percentages, and 1.025 in them is not over a thousand."""

LONGEST_VALUE = 100
"""Longer text is no date, number or code, and is kept away from the patterns."""

_PLAIN_NUMBER = {"point": r"^-?\d{1,22}(\.\d{1,6})?$", "comma": r"^-?\d{1,22}(,\d{1,6})?$"}
_FLOAT_HOLDS_SIX_PLACES_BELOW = 1e9
_ISO_DATE_LENGTH = 10
_FORMATTED_YEAR = r"^([12])[,.' ]?(\d{3})(?:[.,]00?)?$"
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\ufeff")


def read_numbers(array: pa.Array, mark: DecimalMark, *, percentages: bool = False) -> pa.Array:
    if array.type == MIXED:
        text, numbers = array.flatten()
        return pc.coalesce(read_numbers(numbers, "point"), read_numbers(text, mark, percentages=percentages))
    if array.type == DECIMAL:
        return array
    if pa.types.is_integer(array.type):
        return array.cast(DECIMAL)
    if array.type == pa.float64() and _has_six_places_at_most(array):
        return array.cast(DECIMAL)
    if pa.types.is_floating(array.type) or pa.types.is_decimal(array.type):
        return read_numbers(array.cast(pa.string()), "point")

    text = as_text(array)
    is_plain = pc.match_substring_regex(text, _PLAIN_NUMBER[mark])
    pointed = text if mark == "point" else pc.replace_substring(text, ",", ".")
    if is_plain.false_count == 0:
        return pointed.cast(DECIMAL)
    others = _each_distinct(
        pc.if_else(is_plain, NO_TEXT, text),
        lambda value: read_number(value, mark, percentages=percentages),
        DECIMAL,
    )
    return pc.coalesce(pc.if_else(is_plain, pointed, NO_TEXT).cast(DECIMAL), others)


def read_integers(array: pa.Array, mark: DecimalMark) -> pa.Array:
    numbers = read_numbers(array, mark)
    integers = numbers.cast(pa.int64(), safe=False)
    return pc.if_else(pc.equal(integers.cast(DECIMAL), numbers), integers, None)


def read_dates(array: pa.Array, order: DateOrder, *, months: bool = False) -> pa.Array:
    """With `months`, a month's name and year stand for its last day."""
    if array.type == pa.date32():
        return array
    if (days := iso_dates(array)) is not None:
        return days

    def read(text: str) -> date | None:
        return read_date(text, order) or (read_month_end(text) if months else None)

    return _each_distinct(without_time(as_text(array)), read, pa.date32())


def iso_dates(array: pa.Array) -> pa.Array | None:
    """The dates, if every value is written exactly as 2019-03-31 or is empty, as in most files and tables."""
    if array.type != pa.string():
        return None
    empty = pc.equal(array, "")
    text = pc.if_else(empty, NO_TEXT, array) if empty.true_count else array
    try:
        # A cast that fails is slow, so a few values go first.
        text[:10].cast(pa.date32())
        days = text.cast(pa.date32())
    except pa.ArrowInvalid:
        return None
    return None if pc.less(days, date.min).true_count else days


def read_text(array: pa.Array) -> pa.Array:
    """Text as written, except that what looks the same is the same: spaces, accents and invisible marks."""
    text = as_text(array)
    is_ascii = pc.string_is_ascii(text)
    if not is_ascii.false_count:
        return text
    encoded = pc.if_else(is_ascii, NO_TEXT, text).dictionary_encode()
    values = (value.translate(_INVISIBLE).strip() for value in encoded.dictionary.to_pylist())
    others = pa.array([unicodedata.normalize("NFC", value) or None for value in values], pa.string())
    return pc.if_else(is_ascii, text, others.take(encoded.indices))


def read_origins(array: pa.Array, order: DateOrder) -> pa.Array:
    """Dates in ISO form, years without any number format, and labels as written."""
    written = pc.replace_substring_regex(read_text(array), _FORMATTED_YEAR, r"\1\2")
    return pc.coalesce(read_dates(array, order, months=True).cast(pa.string()), written)


def read_codes(array: pa.Array, codes: Mapping[str, str]) -> pa.Array:
    """An unknown code stays as written, for the checks to name."""
    text = as_text(array)
    return pc.coalesce(_each_distinct(text, lambda code: codes.get(simplified(code)), pa.string()), text)


def without_time(text: pa.Array) -> pa.Array:
    """Millions of moments fall on a few thousand days, which can then be read once each."""
    if (pc.max(pc.binary_length(text)).as_py() or 0) <= _ISO_DATE_LENGTH:
        return text
    return pc.replace_substring_regex(text, TIME_OF_DAY, "")


def _has_six_places_at_most(floats: pa.Array) -> bool:
    """Other floats go through their shortest text, to round exactly as they would from a CSV file."""
    if (pc.max(pc.abs(floats)).as_py() or 0) >= _FLOAT_HOLDS_SIX_PLACES_BELOW:
        return False
    rounded = pc.divide(pc.round(pc.multiply(floats, 1e6)), 1e6)
    return not pc.not_equal(rounded, floats).true_count


def _each_distinct(text: pa.Array, read: Callable[[str], object], result: pa.DataType) -> pa.Array:
    encoded = text.dictionary_encode()
    values = [
        read(value) if len(value) <= LONGEST_VALUE else None for value in encoded.dictionary.to_pylist()
    ]
    return pa.array(values, result).take(encoded.indices)
