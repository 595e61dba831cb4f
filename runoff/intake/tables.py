"""The input tables of the public contract."""

from dataclasses import dataclass
from typing import Literal

import pyarrow as pa

ColumnType = Literal["text", "code", "date", "number", "integer"]
"""A `code` is text from a fixed list, in which case, spaces and underscores do not matter."""

DECIMAL = pa.decimal128(28, 6)
ARROW_TYPES = {
    "text": pa.string(),
    "code": pa.string(),
    "date": pa.date32(),
    "number": DECIMAL,
    "integer": pa.int64(),
}

MONEY_KINDS = ("payment", "recovery", "reinsurance_recovery", "case_estimate")
KINDS = (*MONEY_KINDS, "finalise", "reopen")


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    required: bool = True


@dataclass(frozen=True)
class InputTable:
    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    """The columns by which a message or a check names a row."""

    @property
    def schema(self) -> pa.Schema:
        return pa.schema([(column.name, ARROW_TYPES[column.type]) for column in self.columns])


def _table(
    name: str, key: str, required: dict[str, ColumnType], optional: dict[str, ColumnType]
) -> InputTable:
    columns = (Column(column, kind, column in required) for column, kind in (required | optional).items())
    return InputTable(name, tuple(columns), tuple(key.split()))


TABLES = {
    table.name: table
    for table in (
        _table(
            "claims",
            "claim_id",
            {"claim_id": "text", "segment": "text", "accident_date": "date", "report_date": "date"},
            {"finalised_date": "date"},
        ),
        _table(
            "transactions",
            "transaction_id claim_id transaction_date",
            {"claim_id": "text", "transaction_date": "date", "kind": "code", "amount": "number"},
            {"transaction_id": "text", "payment_type": "text", "booked_date": "date"},
        ),
        _table(
            "ledger",
            "segment period_end measure",
            {"period_end": "date", "segment": "text", "measure": "code", "amount": "number"},
            {},
        ),
        _table(
            "triangles",
            "segment origin development",
            {"segment": "text", "origin": "text", "development": "integer", "paid": "number"},
            {"incurred": "number", "reported": "number", "finalised": "number", "earned_premium": "number"},
        ),
        _table(
            "exposure",
            "segment period_end",
            {"segment": "text", "period_end": "date"},
            {"exposure": "number", "earned_premium": "number", "unearned_premium": "number"},
        ),
        _table("inflation", "period_end", {"period_end": "date", "index": "number"}, {}),
        _table(
            "yield_curve",
            "as_at term_years",
            {"as_at": "date", "term_years": "number", "spot_rate": "number"},
            {},
        ),
    )
}
