"""Check the snapshot, on its own and against the previous one."""

from concurrent.futures import ThreadPoolExecutor

from runoff.checks.result import CheckResult
from runoff.checks.rules import run_restatement_rules, run_rules
from runoff.checks.suites import all_suites
from runoff.intake.snapshot import Snapshot
from runoff.queries import Queries
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Checking the data")
def check(run: Run, snapshot: Snapshot) -> list[CheckResult]:
    """DuckDB releases Python's lock, so the rules run while Great Expectations is imported and at work."""
    with snapshot.queries() as for_suites, snapshot.queries() as for_rules, ThreadPoolExecutor(1) as pool:
        by_rules = pool.submit(_check_rules, run, snapshot, for_rules)
        from runoff.checks.expectations import run_suites

        return run_suites(all_suites(run.suites), for_suites, snapshot.rows) + by_rules.result()


def _check_rules(run: Run, snapshot: Snapshot, queries: Queries) -> list[CheckResult]:
    results = run_rules(queries, snapshot.rows, run.settings.checks)
    if run.previous is not None:
        results += run_restatement_rules(queries, snapshot, run.previous.snapshot_hash)
    return results
