"""The checks that compare rows with each other. Each is a file in sql/checks that returns the failing rows.

A file opens with three comment lines: what is true of sound data, the severity, and the fields tested.
"""

from collections.abc import Mapping
from typing import cast

import duckdb
import pandas as pd

from runoff.checks.result import Check, CheckResult
from runoff.intake.snapshot import DamagedSnapshotError, Snapshot
from runoff.queries import Queries
from runoff.settings.checks import CheckSettings, Severity
from runoff.sql_files import sql_names, sql_text

TABLE_GROUPS = ("claims", "triangles", "exposure", "inflation")
RESTATEMENTS = "restatements"

PREVIOUS_SNAPSHOT = Check(
    "previous_snapshot_intact",
    "The previous run's snapshot can be read, so that restated history can be found.",
    "blocking",
    RESTATEMENTS,
)


def rules(group: str) -> list[Check]:
    checks = []
    for path in sql_names(f"checks/{group}"):
        description, severity, fields = (line.removeprefix("-- ") for line in sql_text(path).splitlines()[:3])
        checks.append(
            Check(
                name=path.rpartition("/")[2],
                description=description,
                severity=cast(Severity, severity.removeprefix("severity: ")),
                group=group,
                fields=tuple(fields.removeprefix("fields: ").split(", ")),
            )
        )
    return checks


def run_rules(queries: Queries, rows: Mapping[str, int], settings: CheckSettings) -> list[CheckResult]:
    queries.set(settings.model_dump(exclude={"severities"}))
    queries.run("prepare/positions")
    return [_run(check, queries) for group in TABLE_GROUPS if rows[group] for check in rules(group)]


def run_restatement_rules(queries: Queries, snapshot: Snapshot, previous_hash: str) -> list[CheckResult]:
    """Compare with an earlier snapshot in the same folder, up to that one's as-at date."""
    try:
        previous = Snapshot.open(snapshot.folder.with_name(previous_hash))
    except DamagedSnapshotError as error:
        return [PREVIOUS_SNAPSHOT.found(pd.DataFrame({"detail": [str(error)]}))]
    queries.set({"previous_as_at": previous.as_at})
    try:
        with queries.schema("previous"):
            previous.attach(queries)
        queries.run("prepare/comparison")
        compared = [_run(check, queries) for check in rules(RESTATEMENTS)]
    finally:
        queries.drop_schema("previous")
    return [PREVIOUS_SNAPSHOT.found(pd.DataFrame()), *compared]


def _run(check: Check, queries: Queries) -> CheckResult:
    try:
        return check.found(queries.frame(f"checks/{check.group}/{check.name}"))
    except duckdb.Error as error:
        return check.could_not_run(str(error).partition("\n")[0])
