from datetime import date, timedelta

import pandas as pd
import pytest

from runoff.periods import Calendar
from runoff.tasks import readiness
from tests.workspaces import Project

QUARTERS = Calendar()
LATEST = QUARTERS.period_of(date.today())
"""The quarter in progress, whose deadline is still ahead."""


def ledger(*period_ends):
    return {
        "ledger": pd.DataFrame(
            {"period_end": period_ends, "segment": "s", "measure": "payment", "amount": 1.0}
        )
    }


@pytest.fixture
def pauses(monkeypatch):
    """Stands in for sleeping: each pause does the next thing in the list, and there must be one."""
    actions = []
    monkeypatch.setattr(readiness, "sleep", lambda seconds: actions.pop(0)())
    return actions


def test_a_run_waits_until_the_ledger_closes(tmp_path, pauses):
    earlier = [QUARTERS.end(LATEST - back) for back in (3, 2, 1)]
    project = Project.create(tmp_path, ledger(*earlier))
    pauses += [lambda: None, lambda: project.fill(ledger(*earlier, QUARTERS.end(LATEST)))]
    readiness.await_ledger(project.workspace, QUARTERS.end(LATEST))
    assert pauses == []


@pytest.mark.parametrize(
    ("tables", "as_at"),
    [
        (ledger(date(2019, 3, 31), date(2019, 6, 30)), date(2019, 9, 30)),
        ({}, QUARTERS.end(LATEST)),
        (
            ledger(date(2018, 12, 31), date(2019, 12, 31)),
            date(date.today().year + 1, 4, 1) - timedelta(days=1),
        ),
    ],
    ids=["past the deadline", "no ledger", "an annual ledger in mid-year"],
)
def test_a_run_does_not_wait_for_a_ledger_that_will_not_come(tmp_path, pauses, tables, as_at):
    pauses.append(lambda: pytest.fail("it waited"))
    readiness.await_ledger(Project.create(tmp_path, tables).workspace, as_at)
    assert len(pauses) == 1
