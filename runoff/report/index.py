"""The page that lists every run. It is derived from the results, so it is outside the hash chain."""

from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath

from runoff.report.charts import BLUE, Chart, drawing
from runoff.report.formats import Money
from runoff.report.page import templates
from runoff.store.database import Store
from runoff.store.history import Row, list_runs, provisions
from runoff.workspace import Workspace

_DATES_LABELLED = 6


def render_index(store: Store, workspace: Workspace) -> str:
    with store.reading() as connection:
        runs, provision = list_runs(store, connection), provisions(store, connection)
    of_record = valuations_of_record([run for run in runs if run.run_id in provision])
    report = workspace.settings.report
    money = Money.suited_to(max(map(abs, provision.values()), default=0), report.currency)
    return (
        templates()
        .get_template("index.html")
        .render(
            title=report.title,
            runs=sorted(runs, key=lambda run: (run.as_at, run.started_at), reverse=True),
            provision=provision,
            of_record=of_record,
            links={run.run_id: _links(run, workspace.reports) for run in runs},
            money=money,
            chart=_over_time(of_record, provision, money) if len(of_record) > 1 else None,
        )
    )


def valuations_of_record(valuations: Sequence[Row]) -> list[Row]:
    """One for each date, oldest first: the approved one, or else the latest."""
    ordered = sorted(valuations, key=lambda run: (run.as_at, run.approved_at is not None, run.started_at))
    return list({run.as_at: run for run in ordered}.values())


def _links(run: Row, reports: Path) -> dict[str, str]:
    """Relative, so that the folder can be moved. Another workspace's run has no files here."""
    if run.report_path is None:
        return {}
    page = Path(run.run_id, PureWindowsPath(run.report_path).name)  # which reads either kind of slash
    files = {"page": page, "workbook": page.with_suffix(".xlsx")}
    return {name: path.as_posix() for name, path in files.items() if (reports / path).is_file()}


def _over_time(valuations: Sequence[Row], provision: Mapping[str, float], money: Money) -> Chart:
    chart = Chart("Provision over time")
    days = [run.as_at.toordinal() for run in valuations]
    amounts = [provision[run.run_id] / money.divisor for run in valuations]
    with drawing(chart, "As at", money.label, right=0.35) as axes:
        axes.plot(days, amounts, color=BLUE)
        for approved, name, fill in ((True, "Approved", BLUE), (False, "Draft", "white")):
            own = [at for at, run in enumerate(valuations) if (run.approved_at is not None) == approved]
            if own:
                points = [days[at] for at in own], [amounts[at] for at in own]
                axes.plot(*points, "o", color=BLUE, markerfacecolor=fill, label=name)
        axes.set_ylim(1.1 * min(0, *amounts), 1.1 * max(0, *amounts) or 1)
        labelled = [valuations[-1]]
        for run in reversed(valuations):
            if (labelled[-1].as_at - run.as_at).days >= (days[-1] - days[0]) / _DATES_LABELLED:
                labelled.append(run)
        axes.set_xticks(
            [run.as_at.toordinal() for run in labelled], [f"{run.as_at:%b %Y}" for run in labelled]
        )
        axes.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
    return chart
