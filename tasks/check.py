"""Check the snapshot, on its own and against the previous one."""

from runoff.checks.result import CheckResult
from runoff.checks.rules import run_restatement_rules, run_rules
from runoff.checks.suites import all_suites
from runoff.intake.snapshot import Snapshot
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Checking the data")
def check(run: Run, snapshot: Snapshot) -> list[CheckResult]:
    from runoff.checks.expectations import run_suites  # Great Expectations takes seconds to import

    with snapshot.queries() as queries:
        results = run_suites(all_suites(run.suites), queries, snapshot.rows)
        results += run_rules(queries, snapshot.rows, run.settings.checks)
        if run.previous is not None:
            results += run_restatement_rules(queries, snapshot, run.previous.snapshot_hash)
    return results
