"""Run a stored run's steps again, from its snapshot and settings, storing nothing."""

from runoff.audit.reproduce import Reproduction, compare, recall
from runoff.flows.valuation import work_through
from runoff.store.database import open_store
from runoff.store.history import open_run
from runoff.workspace import Workspace


def reproduce(workspace: Workspace, name: str) -> Reproduction:
    with open_store(workspace.results_url) as store, open_run(store, name) as stored:
        findings = work_through(*recall(stored, workspace))
        return compare(stored, findings.ending.status, findings.tables())
