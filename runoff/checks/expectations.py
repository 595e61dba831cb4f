"""Runs expectation suites over a snapshot with Great Expectations, and names the failing rows."""

import gc
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations.core import ExpectationValidationResult
from great_expectations.core.batch import Batch
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)
from great_expectations.exceptions.exceptions import GreatExpectationsError
from great_expectations.execution_engine.pandas_batch_data import PandasBatchData
from great_expectations.execution_engine.pandas_execution_engine import PandasExecutionEngine
from great_expectations.expectations.expectation_configuration import ExpectationConfiguration
from great_expectations.expectations.metadata_types import FailureSeverity
from great_expectations.validator.validator import Validator

from runoff.checks import frames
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
_UNUSABLE = (GreatExpectationsError, ValueError, TypeError)


@dataclass(eq=False)
class _Tally:
    """What one expectation has found in the parts so far."""

    expectation: Expectation
    count: int = 0
    rows: list[int] = field(default_factory=list)
    """The numbers of the first failing rows."""
    whole: CheckResult | None = None
    """An outcome that is about no row: an error, or a figure for a whole column."""

    def add(self, outcome: ExpectationValidationResult) -> None:
        check = self.expectation.check
        # An expectation that raises comes back as an ordinary failure, with the error one or two levels down.
        information = outcome.exception_info or {}
        for entry in (information, *information.values()):
            if hasattr(entry, "get") and entry.get("raised_exception"):
                self.whole = check.could_not_run(str(entry.get("exception_message")))
                return
        if outcome.success:
            return
        if rows := outcome.result.get("unexpected_index_list"):
            self.count += outcome.result.get("unexpected_count", len(rows))
            self.rows = sorted([*self.rows, *rows])[:KEPT_ROWS]
        elif self.whole is None:
            observed = f"observed: {outcome.result.get('observed_value')}"
            self.whole = check.found(pd.DataFrame({"detail": [observed]}))


def run_suites(suites: Sequence[Suite], queries: Queries, rows: Mapping[str, int]) -> list[CheckResult]:
    """Check every row of every table that has any."""
    results: list[CheckResult] = []
    with _context() as context:
        for suite in suites:
            if rows[suite.table]:
                tallies = [_Tally(expectation) for expectation in suite.expectations]
                for tally, frame in _frames(suite, tallies, queries, rows[suite.table]):
                    _validate(context, tally, frame)
                    # A validator is a cycle of references, which would keep every part in memory.
                    gc.collect(generation=1)
                results += _results(tallies, queries, suite.table)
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
            frame = frames.whole_frame(queries, suite.table)
            asset = context.data_sources.add_pandas(name).add_dataframe_asset(name)
            definition = gx.ValidationDefinition(
                name=name,
                data=asset.add_batch_definition_whole_dataframe(name),
                suite=context.suites.add(_build(suite, frame, name)),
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


def _frames(
    suite: Suite, tallies: Sequence[_Tally], queries: Queries, rows: int
) -> Iterator[tuple[_Tally, pd.DataFrame]]:
    """Each expectation with each frame that it is to see, indexed by row number.

    Runoff's own look at one row or one key, so a large table can go in parts, and each is given only its
    own columns, which Great Expectations copies many times over. The user's may look at anything.
    """
    if not suite.built_in:
        frame = frames.whole_frame(queries, suite.table)
        yield from ((tally, frame.set_index(frame["row"].to_numpy())) for tally in tallies)
        return
    by_key = [tally for tally in tallies if tally.expectation.type.endswith("_unique")]
    by_row = [tally for tally in tallies if tally not in by_key]
    columns = sorted({column for tally in by_row for column in tally.expectation.columns_read})
    for part in frames.parts_in_turn(queries, suite.table, columns, PART_ROWS):
        yield from ((tally, part[tally.expectation.columns_read]) for tally in by_row)
    for tally in by_key:
        for part in frames.parts_by_key(queries, suite.table, tally.expectation.columns, rows, PART_ROWS):
            yield tally, part


def _build(suite: Suite, frame: pd.DataFrame, name: str) -> gx.ExpectationSuite:
    """The suite as Great Expectations takes it, without any expectation that the checks found unusable."""
    built = []
    for expectation in suite.expectations:
        with suppress(*_UNUSABLE):
            built.append(_configuration(expectation, frame).to_domain_obj())
    return gx.ExpectationSuite(name, expectations=built)


def _configuration(expectation: Expectation, frame: pd.DataFrame) -> ExpectationConfiguration:
    check = expectation.check
    return ExpectationConfiguration(
        type=expectation.type,
        kwargs=_arguments(expectation, frame),
        meta={"name": check.name},
        severity=_SEVERITIES[check.severity],
        description=check.description,
    )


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


def _validate(context: Any, tally: _Tally, frame: pd.DataFrame) -> None:
    """A validator is made directly, since a data asset would first hash the frame, twice, to name it."""
    engine = PandasExecutionEngine()
    data: Any = PandasBatchData(engine, frame)  # Batch is annotated as taking a class
    validator = Validator(engine, data_context=context, batches=[Batch(data=data)])
    try:
        configuration = _configuration(tally.expectation, frame)
        (outcome,) = validator.graph_validate([configuration], {"result_format": "COMPLETE"})
    except _UNUSABLE as error:
        tally.whole = tally.expectation.check.could_not_run(" ".join(str(error).split()))
    else:
        tally.add(outcome)


def _results(tallies: Sequence[_Tally], queries: Queries, table: str) -> Iterator[CheckResult]:
    failing = sorted({row for tally in tallies for row in tally.rows})
    rows = frames.chosen_rows(queries, table, failing) if failing else pd.DataFrame()
    for tally in tallies:
        failures = _describe(rows.loc[tally.rows], tally.expectation) if tally.rows else pd.DataFrame()
        yield tally.whole or tally.expectation.check.found(failures, tally.count)


def _describe(rows: pd.DataFrame, expectation: Expectation) -> pd.DataFrame:
    """Name each row by its key, and quote the values that were tested."""
    table = TABLES[expectation.check.group]
    named = ("segment", "claim_id", "transaction_id")
    tested = [name.partition(".")[2] for name in expectation.check.fields]
    quoted = [column for column in dict.fromkeys([*tested, *table.key]) if column in rows]
    quoted = [column for column in quoted if column not in named or (column in tested and len(tested) == 1)]
    text = rows[quoted].astype(str).where(rows[quoted].notna(), "blank")
    detail = ["; ".join(map(" is ".join, zip(quoted, values, strict=True))) for values in text.to_numpy()]
    return rows.assign(detail=detail)
