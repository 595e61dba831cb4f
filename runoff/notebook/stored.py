"""A workspace's stored results, as data frames."""

from pathlib import Path

import pandas as pd
import pyarrow as pa

from runoff.report.export import read_table
from runoff.store.database import open_store
from runoff.workspace import Workspace


def read_results(table: str, run: str | None = None, *, workspace: Path | str = ".") -> pd.DataFrame:
    """A results table, such as `runs` or `estimates`: every run's rows, or one run's.

    `run` is an identifier, enough of its start or end to tell it from the others, or `latest`.
    """
    with open_store(Workspace.open(workspace).results_url) as store, store.reading() as connection:
        rows = read_table(store, connection, table, run).read_all()
    # The ledger's exact decimals would not mix with the floats that pandas works in.
    fields = [
        each.with_type(pa.float64()) if pa.types.is_decimal(each.type) else each for each in rows.schema
    ]
    return rows.cast(pa.schema(fields)).to_pandas(date_as_object=False)
