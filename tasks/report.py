"""Write the report from the stored results."""

from runoff.report.files import write_report
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Writing the report")
def report(run: Run) -> None:
    write_report(run.store, run.id, run.workspace)
