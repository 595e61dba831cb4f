"""A run's life: what it was given, its start, and its end."""

import getpass
import json
import logging
import platform
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from importlib.metadata import version
from secrets import token_hex

from sqlalchemy.exc import SQLAlchemyError

from runoff.checks.catalogue import require_known_checks
from runoff.checks.suites import all_suites
from runoff.errors import InputError
from runoff.intake.extract import STAGING_PREFIX
from runoff.models.registry import METHODS, check_methods
from runoff.precedents import (
    VALUATIONS,
    completed_runs,
    kind_of_valuation,
    location,
    opening_run,
    previous_run,
)
from runoff.settings.root import Settings
from runoff.settings.section import unknown
from runoff.spreading import Spread, in_turn
from runoff.store import chain
from runoff.store.database import Store, open_store
from runoff.store.history import Row, list_runs
from runoff.workspace import Workspace

_PACKAGES = (
    "runoff",
    "duckdb",
    "great-expectations",
    "numpy",
    "pandas",
    "prefect",
    "pyarrow",
    "scipy",
    "sqlalchemy",
    "statsmodels",
)

log = logging.getLogger("runoff")


@dataclass(frozen=True, repr=False)
class Run:
    """All that a run's figures depend on, besides its snapshot."""

    id: str
    workspace: Workspace
    store: Store
    as_at: date
    kind: str
    started_at: datetime
    settings: Settings
    suites: Mapping[str, str]
    previous: Row | None
    """The run whose snapshot this one's is compared with."""
    opening: Row | None
    """The valuation that this one is rolled from, monitored against and moves from."""
    spread: Spread = in_turn
    """Where its independent pieces of work are done. No figure depends on it."""


@dataclass(frozen=True)
class Ending:
    status: str
    message: str | None = None
    snapshot_hash: str | None = None
    reconciliation: str | None = None


def check_request(workspace: Workspace, *days: date) -> None:
    """Refuse a bad date or setting before anything is started or stored."""
    settings = workspace.recorded_settings()
    for day in days:
        workspace.calendar.period_ending(day)
    require_known_checks(settings, all_suites(workspace.suites()))
    for models in (settings.models, *settings.segments.values()):
        check_methods(models)
    for method in () if settings.report.diagnosed_methods == "auto" else settings.report.diagnosed_methods:
        if method not in METHODS:
            raise InputError(
                f"runoff.toml: report.diagnosed_methods: {unknown('method', method, list(METHODS))}"
            )


@contextmanager
def start_run(
    workspace: Workspace, as_at: date, kind: str | None, on_end: Callable[[Run], None] = lambda run: None
) -> Iterator[Run]:
    """Hold the workspace and record the start. If the block raises before publishing, record the failure.

    Without a `kind` the run is a valuation, of the kind that the cycle chooses.
    """
    check_request(workspace, as_at)
    with workspace.locked(), open_store(workspace.results_url) as store:
        with store.reading() as connection:
            history = list_runs(store, connection)
        _clear_up_after_dead_runs(workspace, store, history)
        completed, opening = completed_runs(history, workspace), None
        if kind in (None, *VALUATIONS):
            opening = opening_run(completed, as_at, workspace)
            kind = kind_of_valuation(kind, opening, as_at, workspace.calendar)
        run = Run(
            id=f"{as_at}-{token_hex(4)}",
            workspace=workspace,
            store=store,
            as_at=as_at,
            kind=str(kind),
            started_at=chain.now(),
            settings=workspace.recorded_settings(),
            suites=workspace.suites(),
            previous=previous_run(completed, as_at),
            opening=opening,
        )
        _record_start(run)
        try:
            yield run
        except BaseException as error:
            try:
                end_run(store, run.id, Ending("failed", workspace.without_secrets(_cause(error))), {})
                on_end(run)
            except SQLAlchemyError:
                log.warning("The failure could not be recorded; the next run will mark this one failed.")
            raise
        on_end(run)


def end_run(store: Store, run_id: str, ending: Ending, tables: chain.Tables) -> None:
    """Publish the results and the status in one transaction. A run ends once: a second ending is ignored."""
    with store.writing() as connection:
        ends = store.table("run_ends", connection)
        if connection.execute(ends.select().where(ends.c.run_id == run_id)).first() is None:
            end = vars(ending) | {"finished_at": chain.now()}
            chain.append(store, connection, run_id, ending.status, {**tables, "run_ends": [end]})


def package_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def account() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


def _cause(error: BaseException) -> str:
    if not isinstance(error, Exception):  # Ctrl-C, or a signal to stop
        return "The run was stopped before it ended."
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _record_start(run: Run) -> None:
    start = {
        "as_at": run.as_at,
        "kind": run.kind,
        "started_at": run.started_at,
        "started_by": account(),
        "workspace": location(run.workspace),
        "previous_run_id": run.previous.run_id if run.previous else None,
        "opening_run_id": run.opening.run_id if run.opening else None,
        "grain": run.settings.calendar.grain,
        "year_end_month": run.settings.calendar.year_end_month,
        "seed": run.settings.simulation.seed,
        "settings": run.settings.model_dump_json(),
        "suites": json.dumps(dict(run.suites)),
        "packages": json.dumps(package_versions()),
    }
    with run.store.writing() as connection:
        chain.append(run.store, connection, run.id, "started", {"run_starts": [start]})


def _clear_up_after_dead_runs(workspace: Workspace, store: Store, history: Sequence[Row]) -> None:
    """The caller holds the workspace's lock, so any run of this workspace that has not ended is dead."""
    for run in history:
        if run.status == "running" and run.workspace == location(workspace):
            end_run(store, run.run_id, Ending("failed", "The process stopped before the run ended."), {})
    for folder in workspace.snapshots.glob(f"{STAGING_PREFIX}*"):
        shutil.rmtree(folder)
