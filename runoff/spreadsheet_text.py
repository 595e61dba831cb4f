"""CSV that a spreadsheet will not mistake for formulas."""

from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """Text that would start a formula gets a leading apostrophe. The byte-order mark is for Excel."""

    def defuse(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value

    text = {name: frame[name].map(defuse) for name in frame.select_dtypes(["object", "str"])}
    return str(frame.assign(**text).to_csv(index=False)).encode("utf-8-sig")
