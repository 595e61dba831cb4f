"""[input]: how the user's files and tables name and spell things."""

from typing import Literal

from pydantic import field_validator

from runoff.settings.section import Section

TableName = Literal["claims", "transactions", "ledger", "triangles", "exposure", "inflation", "yield_curve"]
Kind = Literal["payment", "recovery", "reinsurance_recovery", "case_estimate", "finalise", "reopen"]
DateOrder = Literal["day-first", "month-first", "year-first"]
DecimalMark = Literal["point", "comma"]


class InputSettings(Section):
    columns: dict[TableName, dict[str, str]] = {}
    """By table, the user's name for each contract column: `claim_id = "Claim No"`."""
    kinds: dict[str, Kind] = {}
    """The kind, or ledger measure, that each of the user's codes stands for: `PAY = "payment"`."""
    date_order: DateOrder | Literal["auto"] = "auto"
    decimal_mark: DecimalMark | Literal["auto"] = "auto"
    encoding: str = "auto"

    @field_validator("encoding")
    @classmethod
    def _refuse_unknown_encoding(cls, encoding: str) -> str:
        if encoding != "auto":
            try:
                "a".encode(encoding)
            except (LookupError, ValueError):
                raise ValueError(f"unknown encoding {encoding!r}. Try utf-8, cp1252 or cp1250.") from None
        return encoding
