"""Small workspaces, and the command line run in this process."""

import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
from sqlalchemy import text

from runoff.cli.main import main
from runoff.connections import open_engine
from runoff.intake.load import replace_table
from runoff.new_workspace import initialise
from runoff.synthetic.insurer import CLASSES, simulate_insurer
from runoff.workspace import Workspace

AS_AT = date(2020, 12, 31)

QUICK = """
[models]
methods = ["chain_ladder"]
tail = "none"
[simulation]
draws = 200
[report]
detailed_segments = 0
"""
NO_LEDGER = """
[[waivers]]
check = "ledger_coverage"
max_rows = 1
person = "Finance director"
reason = "The ledger is being migrated"
expires = 2200-01-01
"""


@cache
def small_insurer():
    """Two classes, with accidents from 2017 to 2021. Copy a table before changing it."""
    classes = [replace(each, claims_a_year=120) for each in CLASSES[1:]]
    return simulate_insurer(seed=1, first_year=2017, years=5, classes=classes)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@dataclass
class Project:
    folder: Path

    @classmethod
    def create(cls, folder, tables=None, settings=QUICK):
        """`tables` are data frames by input table; by default, the small insurer's."""
        project = cls(initialise(folder, settings or "\n").folder)
        project.fill(small_insurer().tables if tables is None else tables)
        return project

    @property
    def workspace(self):
        return Workspace.open(self.folder)

    def configure(self, settings):
        (self.folder / "runoff.toml").write_text(settings, encoding="utf-8")

    def fill(self, tables):
        for name, frame in tables.items():
            with self.workspace.source_engine(writable=True) as engine:
                replace_table(engine, name, pa.Table.from_pandas(frame, preserve_index=False))

    def change_source(self, *statements):
        with self.workspace.source_engine(writable=True) as engine, engine.begin() as connection:
            for statement in statements:
                connection.execute(text(statement))

    def runoff(self, *words):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err):
            try:
                status = main([*map(str, words), "--workspace", str(self.folder)])
            except SystemExit as stopped:
                status = stopped.code
        return Outcome(status, out.getvalue(), err.getvalue())

    def in_own_process(self, *words):
        """With the workspace's own Prefect settings, as a user would have."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        command = [sys.executable, "-m", "runoff.cli", *map(str, words), "--workspace", str(self.folder)]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    def value(self, as_at=AS_AT, *words, command="value", status=0):
        """Run directly, insist on the exit status, and give the JSON."""
        outcome = self.runoff(command, "--as-at", as_at, "--direct", "--json", *words)
        assert outcome.status == status, outcome.err + outcome.out
        return outcome.json

    def check(self, as_at=AS_AT, status=0):
        return self.value(as_at, command="check", status=status)

    def results(self, table, run=None):
        """A results table as a data frame: every run's rows, or one run's without its identifier."""
        with (
            open_engine(self.workspace.results_url, "results", False) as engine,
            engine.connect() as connection,
        ):
            frame = pd.read_sql(text(f"SELECT * FROM {table}"), connection)
        if run is not None:
            frame = frame[frame["run_id"] == run["run_id"]].drop(columns="run_id")
        return frame.sort_values(list(frame.columns), ignore_index=True)
