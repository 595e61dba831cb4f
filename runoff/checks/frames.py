"""A table as its expectation suite sees it: whole, or a part and a few columns at a time."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from runoff.queries import Queries

_FEW_VALUES = ["kind"]


def whole_frame(queries: Queries, table: str) -> pd.DataFrame:
    return queries.select(f"frames/{table}").order("row").df()


def chosen_rows(queries: Queries, table: str, rows: Sequence[int]) -> pd.DataFrame:
    """Every column of the rows with these numbers, indexed by them."""
    chosen = queries.connection.from_arrow(pa.table({"row": np.asarray(rows, dtype=np.int64)}))
    frame = queries.select(f"frames/{table}").join(chosen, "row", how="semi").df()
    return frame.set_index(frame["row"].to_numpy())


def parts_in_turn(queries: Queries, table: str, columns: Sequence[str], size: int) -> Iterator[pd.DataFrame]:
    """Every row once, in one pass. Each part is indexed by row number."""
    for batch in _narrowed(queries.select(f"frames/{table}"), columns).to_arrow_reader(size):
        yield _indexed(batch)


def parts_by_key(
    queries: Queries, table: str, key: Sequence[str], rows: int, size: int
) -> Iterator[pd.DataFrame]:
    """The key's columns, with every copy of a key in the same part."""
    number = duckdb.FunctionExpression("hash", *map(duckdb.ColumnExpression, key)) % ceil(rows / size)
    keys = _narrowed(queries.connection.view(table), key)
    ordered = keys.select(duckdb.StarExpression(), number.cast("INTEGER").alias("part")).order("part")
    pieces = (
        batch.filter(pc.equal(batch["part"], part))
        for batch in ordered.to_arrow_reader(size)
        for part in pc.unique(batch["part"])
    )
    for _, same in groupby(pieces, lambda piece: piece["part"][0].as_py()):
        yield _indexed(pa.Table.from_batches(same).drop_columns("part"))


def _narrowed(relation: duckdb.DuckDBPyRelation, columns: Sequence[str]) -> duckdb.DuckDBPyRelation:
    types = dict(zip(relation.columns, map(str, relation.types), strict=True))
    named = {name: duckdb.ColumnExpression(name) for name in ("row", *columns)}
    return relation.select(
        *(
            column.cast("DOUBLE").alias(name) if types[name].startswith("DECIMAL") else column
            for name, column in named.items()
        )
    )


def _indexed(part: pa.Table | pa.RecordBatch) -> pd.DataFrame:
    """Through Arrow, text reaches pandas without becoming Python objects."""
    frame = part.to_pandas(
        categories=_FEW_VALUES, date_as_object=False, types_mapper={pa.bool_(): pd.BooleanDtype()}.get
    )
    return frame.set_index("row").rename_axis(None)
