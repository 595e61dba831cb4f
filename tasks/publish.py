"""Store the results, whole or not at all."""

from runoff.results.findings import Findings
from runoff.run import end_run
from runoff.tasks.stage import RETRY_TRANSIENT, stage


@stage("Publishing the results", **RETRY_TRANSIENT)
def publish(findings: Findings) -> None:
    end_run(findings.run.store, findings.run.id, findings.ending, findings.tables())
