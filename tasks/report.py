"""Write the report from the stored results."""

from runoff.report.commentary import attach_commentary, read_commentary
from runoff.report.files import write_report
from runoff.run import Run
from runoff.tasks.stage import stage


@stage("Writing the report")
def report(run: Run, valued: bool) -> None:
    if valued and (commentary := read_commentary(run.workspace)) is not None:
        attach_commentary(run.store, run.id, commentary)
    write_report(run.store, run.id, run.workspace, run.spread)
