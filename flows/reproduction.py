"""Run a stored run's steps again, from its snapshot and settings, storing nothing."""

from runoff.audit.reproduce import Reproduction, compare, recall
from runoff.flows.backtest import backtest_snapshot
from runoff.flows.steps import Work, check_snapshot
from runoff.flows.valuation import value_snapshot
from runoff.precedents import BACKTEST, CHECK
from runoff.store.database import open_store
from runoff.store.history import open_run
from runoff.workspace import Workspace

_WORK: dict[str, Work] = {CHECK: check_snapshot, BACKTEST: backtest_snapshot}


def reproduce(workspace: Workspace, name: str) -> Reproduction:
    with open_store(workspace.results_url) as store, open_run(store, name) as stored:
        findings = _WORK.get(stored.header.kind, value_snapshot)(*recall(stored, workspace))
        return compare(stored, findings.ending.status, findings.tables())
