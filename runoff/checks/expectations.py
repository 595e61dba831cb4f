"""Runs expectation suites over a snapshot with Great Expectations, and names the failing rows."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from math import ceil
from pathlib import Path
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationValidationResult
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from great_expectations.exceptions.exceptions import GreatExpectationsError
from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
from great_expectations.expectations.metadata_types import FailureSeverity

from runoff.checks.result import KEPT_ROWS, CheckResult
from runoff.checks.suites import Expectation, Suite
from runoff.intake.tables import TABLES
from runoff.queries import Queries

PART_ROWS = 1_000_000
_SEVERITIES = {
    "blocking": FailureSeverity.CRITICAL,
    "warning": FailureSeverity.WARNING,
    "info": FailureSeverity.INFO,
}
_VALUE_ARGUMENTS = ("min_value", "max_value", "value_set")


def run_suites(suites: Sequence[Suite], queries: Queries, rows: Mapping[str, int]) -> list[CheckResult]:
    """Check every row of every table that has any."""
    results = []
    with _context() as context:
        batches = _batch_definition(context, "snapshot")
        for suite in suites:
            if not rows[suite.table]:
                continue
            # Runoff's own expectations look at one row or one key, so a large table can go in parts.
            # The user's may look at a whole column.
            parts = ceil(rows[suite.table] / PART_ROWS) if suite.built_in else 1
            by_part = [
                _validate(batches, suite, queries.frame(f"frames/{suite.table}", parts=parts, part=part))
                for part in range(parts)
            ]
            results += [_combine(outcomes) for outcomes in zip(*by_part, strict=True)]
    return results


def write_data_docs(suites: Sequence[Suite], queries: Queries, rows: Mapping[str, int], folder: Path) -> None:
    """Great Expectations' own site for the same suites and rows. It loads its styles from the internet."""
    site = {
        "class_name": "SiteBuilder",
        "store_backend": {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(folder)},
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
        "show_how_to_buttons": False,
    }
    with _context({"audit": site}) as context:
        for number, suite in enumerate(suite for suite in suites if rows[suite.table]):
            name = suite.table if suite.built_in else f"{suite.table}_own_{number}"
            frame = queries.frame(f"frames/{suite.table}", parts=1, part=0)
            definition = gx.ValidationDefinition(
                name=name,
                data=_batch_definition(context, name),
                suite=context.suites.add(_build(suite, frame, name)[0]),
            )
            context.validation_definitions.add(definition).run(batch_parameters={"dataframe": frame})
        context.build_data_docs()


@contextmanager
def _context(sites: dict[str, Any] | None = None) -> Iterator[Any]:
    configuration = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
        data_docs_sites=sites,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns of its own use of pandas
        yield gx.get_context(project_config=configuration, mode="ephemeral")


def _batch_definition(context: Any, name: str) -> Any:
    asset = context.data_sources.add_pandas(name).add_dataframe_asset(name)
    return asset.add_batch_definition_whole_dataframe(name)


def _build(suite: Suite, frame: pd.DataFrame, name: str) -> tuple[gx.ExpectationSuite, dict[str, str]]:
    """The suite as Great Expectations takes it, and why any expectation could not go in."""
    built, errors = [], {}
    for expectation in suite.expectations:
        check = expectation.check
        try:
            configuration = ExpectationConfiguration(
                type=expectation.type,
                kwargs=_arguments(expectation, frame),
                meta={"name": check.name},
                severity=_SEVERITIES[check.severity],
                description=check.description,
            )
            built.append(configuration.to_domain_obj())
        except (GreatExpectationsError, ValueError, TypeError) as error:
            errors[check.name] = " ".join(str(error).split())
    return gx.ExpectationSuite(name, expectations=built), errors


def _arguments(expectation: Expectation, frame: pd.DataFrame) -> dict[str, Any]:
    """Date columns are timestamps, with which a date or a date's text does not compare."""

    def as_timestamp(value: Any) -> Any:
        if isinstance(value, list):
            return [as_timestamp(item) for item in value]
        day = date.fromisoformat(value) if isinstance(value, str) else value
        return datetime.combine(day, time()) if isinstance(day, date) else day

    arguments = dict(expectation.arguments)
    if arguments.get("column") in frame.select_dtypes("datetime").columns:
        arguments |= {key: as_timestamp(arguments[key]) for key in _VALUE_ARGUMENTS if key in arguments}
    return arguments


def _validate(batches: Any, suite: Suite, frame: pd.DataFrame) -> list[CheckResult]:
    built, errors = _build(suite, frame, suite.table)
    validation = batches.get_batch({"dataframe": frame}).validate(built, result_format="COMPLETE")
    outcomes = {outcome.expectation_config.meta["name"]: outcome for outcome in validation.results}
    return [
        _result(expectation, outcomes[name], frame)
        if (name := expectation.check.name) in outcomes
        else expectation.check.could_not_run(errors.get(name, "It repeats another expectation."))
        for expectation in suite.expectations
    ]


def _result(
    expectation: Expectation, outcome: ExpectationValidationResult, frame: pd.DataFrame
) -> CheckResult:
    check = expectation.check
    # An expectation that raises comes back as an ordinary failure, with the error one or two levels down.
    information = outcome.exception_info or {}
    for entry in (information, *information.values()):
        if hasattr(entry, "get") and entry.get("raised_exception"):
            return check.could_not_run(str(entry.get("exception_message")))
    if outcome.success:
        return check.found(pd.DataFrame())
    positions = outcome.result.get("unexpected_index_list")
    if not positions:
        return check.found(pd.DataFrame({"detail": [f"observed: {outcome.result.get('observed_value')}"]}))
    count = outcome.result.get("unexpected_count", len(positions))
    return check.found(_describe(frame.loc[positions[:KEPT_ROWS]], expectation), count)


def _describe(rows: pd.DataFrame, expectation: Expectation) -> pd.DataFrame:
    """Name each row by its key, and quote the values that were tested."""
    table = TABLES[expectation.check.group]
    named = ("segment", "claim_id", "transaction_id")
    tested = [field.partition(".")[2] for field in expectation.check.fields]
    quoted = [column for column in dict.fromkeys([*tested, *table.key]) if column in rows]
    quoted = [column for column in quoted if column not in named or (column in tested and len(tested) == 1)]
    text = rows[quoted].astype(str).where(rows[quoted].notna(), "blank")
    detail = ["; ".join(map(" is ".join, zip(quoted, values, strict=True))) for values in text.to_numpy()]
    return rows.assign(detail=detail)


def _combine(parts: Sequence[CheckResult]) -> CheckResult:
    failed = [part for part in parts if not part.passed]
    for part in failed:
        if part.error is not None:
            return part
    if len(failed) <= 1:
        return (failed or parts)[0]
    failures = pd.concat([part.failures for part in failed])
    return parts[0].check.found(failures, sum(part.failing_rows for part in parts))
