"""Snapshots of a few rows, typed as CSV in the test that needs them."""

from datetime import date
from textwrap import dedent
from uuid import uuid4

from sqlalchemy import URL

from runoff.connections import open_engine
from runoff.intake.extract import extract
from runoff.intake.load import create_source_tables, load_file
from runoff.intake.source import open_source
from runoff.intake.triangles import build_experiences
from runoff.periods import Calendar
from runoff.settings.input import InputSettings

CLAIMS = "claim_id,segment,accident_date,report_date"
TRANSACTIONS = "claim_id,transaction_date,kind,amount"
LEDGER = "period_end,segment,measure,amount"
QUARTERS = Calendar()
YEARS = Calendar("year")


def rows(header, text):
    return f"{header}\n{dedent(text).strip()}\n"


def take_snapshot(folder, as_at, calendar=QUARTERS, **tables):
    url = URL.create("sqlite", database=str(folder / f"{uuid4().hex}.db"))
    with open_engine(url, "source", writable=True) as engine:
        create_source_tables(engine)
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
            load_file(engine, name, folder / f"{name}.csv", InputSettings())
        with open_source(engine, {}, InputSettings()) as source:
            return extract(source, date.fromisoformat(as_at), calendar, folder / "snapshots")


def experiences_of(snapshot, cap=None):
    with snapshot.queries() as queries:
        return {each.segment: each for each in build_experiences(snapshot, queries, lambda segment: cap)}


def known_rows(triangle):
    """Each origin's known values, with None for an unknown one before the last."""
    return [
        [value if known else None for value, known in zip(values[:age], mask, strict=False)]
        for values, mask, age in zip(triangle.cumulative.tolist(), triangle.known, triangle.age, strict=True)
    ]
