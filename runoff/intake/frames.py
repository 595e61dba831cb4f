"""Triangles straight from files, with no workspace and no checks: for studies and benchmarks."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import URL

from runoff.connections import open_engine
from runoff.experience import Experience
from runoff.intake.extract import extract
from runoff.intake.load import load_file
from runoff.intake.source import open_source
from runoff.intake.triangles import build_experiences
from runoff.periods import Calendar
from runoff.settings.input import InputSettings


def experiences_from_files(files: Mapping[str, Path], as_at: date, calendar: Calendar) -> list[Experience]:
    """Take files, by input table, along the same road as a valuation: load, extract, triangles."""
    calendar.period_ending(as_at)
    settings = InputSettings()
    with TemporaryDirectory(prefix="runoff-") as folder:
        with open_engine(
            URL.create("sqlite", database=f"{folder}/claims.db"), "source", writable=True
        ) as engine:
            for table, path in files.items():
                load_file(engine, table, Path(path), settings)
            with open_source(engine, {}, settings) as source:
                snapshot = extract(source, as_at, calendar, Path(folder))
        with snapshot.queries() as queries:
            return build_experiences(snapshot, queries)
