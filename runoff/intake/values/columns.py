"""Python values from a database driver or a spreadsheet, as Arrow arrays that remember what was a number."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.compute as pc

MIXED = pa.struct([("text", pa.string()), ("number", pa.string())])
"""A column of text and real numbers. A `number` always has a decimal point, whatever the text's mark."""

NO_TEXT = pa.scalar(None, pa.string())
_EXACT_IN_A_FLOAT = 2**53


def column_array(values: Sequence[object]) -> pa.Array:
    """One column. It is typed if its values share a type, and otherwise text or `MIXED`."""
    types = set(map(type, values)) - {type(None)}
    try:
        if types <= {str}:
            return pa.array(values, pa.string())
        if types == {int}:
            return pa.array(values, pa.int64())
        if types <= {int, float}:
            return pa.array(values, pa.float64())
        if types == {date}:
            return pa.array(values, pa.date32())
    except (pa.ArrowInvalid, OverflowError):
        pass  # An integer too long for the type keeps its digits below.
    if types <= {date, datetime}:
        days = [value.date() if isinstance(value, datetime) else value for value in values]
        return pa.array(days, pa.date32())
    written = pa.array([None if value is None else written_form(value) for value in values], pa.string())
    if not any(issubclass(found, float | Decimal) for found in types):
        return written
    is_number = pa.array([isinstance(value, float | Decimal) for value in values])
    halves = [pc.if_else(is_number, NO_TEXT, written), pc.if_else(is_number, written, NO_TEXT)]
    return pa.StructArray.from_arrays(halves, fields=list(MIXED))


def written_form(value: object) -> str:
    """A value as text, with no `.0` on a whole number and no time on a date."""
    if isinstance(value, str):
        return value
    if isinstance(value, Decimal):
        digits = f"{value:f}"
        return digits.rstrip("0").removesuffix(".") if "." in digits else digits
    if isinstance(value, float) and value.is_integer() and abs(value) <= _EXACT_IN_A_FLOAT:
        return str(int(value))
    if isinstance(value, datetime):
        return value.date().isoformat()
    if isinstance(value, bytes | bytearray | memoryview):
        try:
            text = bytes(value).decode()
        except UnicodeDecodeError:
            return value.hex()
        return text if text.isprintable() else value.hex()
    return str(value)


def plain(array: pa.Array) -> pa.Array:
    """The same values without Arrow's alternative layouts, and with NaN as blank."""
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if array.type in (pa.null(), pa.large_string(), pa.string_view()):
        return array.cast(pa.string())
    if pa.types.is_floating(array.type):
        if array.type != pa.float64():
            # Through text, a single-precision 0.1 stays 0.1.
            array = array.cast(pa.float32()).cast(pa.string()).cast(pa.float64())
        return pc.if_else(pc.is_nan(array), None, array)
    if pa.types.is_timestamp(array.type) or pa.types.is_date64(array.type):
        local = pc.local_timestamp(array) if getattr(array.type, "tz", None) else array
        return local.cast(pa.date32(), safe=False)
    return array


def as_text(array: pa.Array) -> pa.Array:
    """Any column as trimmed text, null where it is blank."""
    array = plain(array)
    if array.type == MIXED:
        array = pc.coalesce(*array.flatten())
    elif pa.types.is_integer(array.type) or pa.types.is_date(array.type):
        return array.cast(pa.string())
    elif array.type != pa.string():
        values = array.to_pylist()
        array = pa.array([None if value is None else written_form(value) for value in values], pa.string())
    trimmed = pc.utf8_trim_whitespace(array)
    blank = pc.equal(trimmed, "")
    return pc.if_else(blank, NO_TEXT, trimmed) if blank.true_count else trimmed
