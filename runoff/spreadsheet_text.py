"""CSV that a spreadsheet will not mistake for formulas."""

from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_bytes(frame: pd.DataFrame, continued: bool = False) -> bytes:
    """Text that would start a formula gets a leading apostrophe.

    The headings and a byte-order mark, which is for Excel, come first unless the rows are `continued`.
    """
    text = {
        name: pd.Series(map(_defused, frame[name]), frame.index, object)
        for name in frame.select_dtypes(["object", "str"])
    }
    defused = frame.assign(**text).rename(columns=_defused)
    # Only the characters of the line ending cause quoting, and a bare return would start a new row.
    lines = defused.to_csv(index=False, header=not continued, lineterminator="\r\n")
    return str(lines).encode("utf-8" if continued else "utf-8-sig")


def _defused(value: Any) -> Any:
    if isinstance(value, str) and (value.lstrip().startswith(_FORMULA_STARTS) or value[:1] in ("\t", "\r")):
        return f"'{value}"
    return value
