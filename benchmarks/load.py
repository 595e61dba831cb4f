"""Time `load` against `pandas.read_csv` with `to_sql`, on the same claims and transactions.

python benchmarks/load.py [--transactions 1000000] [--url postgresql://user@host/empty_database]
"""

import argparse
import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import sqlalchemy as sa

from runoff.connections import open_engine, resolve_url
from runoff.intake.load import load_file
from runoff.settings.input import InputSettings

TABLES = ("claims", "transactions")


def write_files(folder, transactions):
    rng = np.random.default_rng(0)
    claims = transactions // 10
    ids = np.char.add("C", np.arange(claims).astype(str))
    accidents = np.datetime64("2010-01-01") + rng.integers(0, 3650, claims)
    reports = accidents + rng.integers(0, 200, claims)
    pd.DataFrame(
        {
            "claim_id": ids,
            "segment": rng.choice([f"segment {number}" for number in range(10)], claims),
            "accident_date": accidents,
            "report_date": reports,
            "age": rng.integers(17, 90, claims),
        }
    ).to_csv(folder / "claims.csv", index=False)
    owners = np.arange(transactions) % claims
    pd.DataFrame(
        {
            "transaction_id": np.arange(transactions),
            "claim_id": ids[owners],
            "transaction_date": reports[owners] + rng.integers(0, 1500, transactions),
            "kind": rng.choice(["payment", "case_estimate", "recovery"], transactions),
            "amount": rng.lognormal(7, 1.5, transactions).round(2),
        }
    ).to_csv(folder / "transactions.csv", index=False)


def with_runoff(engine, folder):
    for table in TABLES:
        load_file(engine, table, folder / f"{table}.csv", InputSettings())


def with_pandas(engine, folder):
    for table in TABLES:
        pd.read_csv(folder / f"{table}.csv").to_sql(table, engine, index=False)


def with_pandas_on_sqlite3(engine, folder):
    """pandas writes faster through a bare sqlite3 connection than through SQLAlchemy."""
    with closing(sqlite3.connect(engine.url.database)) as connection:
        with_pandas(connection, folder)


def seconds(load, engine, folder, transactions):
    start = time.perf_counter()
    load(engine, folder)
    elapsed = time.perf_counter() - start
    with engine.begin() as connection:
        assert connection.scalar(sa.text("SELECT count(*) FROM transactions")) == transactions
        for table in TABLES:
            connection.execute(sa.text(f"DROP TABLE {table}"))
    return elapsed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--transactions", type=int, default=1_000_000)
    parser.add_argument("--url", default="sqlite:///claims.db", help="an empty database")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with open_engine(resolve_url(arguments.url, folder, "--url"), "source", writable=True) as engine:
            if sa.inspect(engine).get_table_names():
                parser.error("--url must name an empty database")
            write_files(folder, arguments.transactions)
            ours = seconds(with_runoff, engine, folder, arguments.transactions)
            print(f"{arguments.transactions:,} transactions into {engine.name}: load {ours:.1f} s")
            peers = {"pandas through SQLAlchemy": with_pandas}
            if engine.name == "sqlite":
                peers["pandas through sqlite3"] = with_pandas_on_sqlite3
            for label, load in peers.items():
                theirs = seconds(load, engine, folder, arguments.transactions)
                print(f"{label}: {theirs:.1f} s; load takes {ours / theirs:.2f} of that")


if __name__ == "__main__":
    main()
