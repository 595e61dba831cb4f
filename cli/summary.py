"""The short account of a run that ends `check`, `value` and `demo`."""

from dataclasses import asdict
from typing import Any

from runoff.cli.output import BLOCKED, DONE, print_json, printable, table
from runoff.experience import TOTAL
from runoff.operation.outcome import outcome
from runoff.results.backtest import stored_scores
from runoff.store.database import open_store
from runoff.store.history import Row, StoredRun, group, open_run
from runoff.studies.backtest import MethodSummary, uniformities
from runoff.studies.backtest import summarise as summarise_scores
from runoff.workspace import Workspace

_ITEMS = {"central_estimate": "Central estimate", "risk_margin": "Risk margin", "provision": "Provision"}
_SEGMENTS_SHOWN = 12
_ROWS_SHOWN = 3


def summarise(workspace: Workspace, run_id: str, as_json: bool, **more: Any) -> int:
    """Print the account, and give the exit status. `more` adds to the JSON."""
    with open_store(workspace.results_url) as store, open_run(store, run_id) as run:
        if as_json:
            errors = [asdict(each) for each in _method_errors(run)]
            print_json(outcome(run) | ({"methods": errors} if errors else {}) | more)
        else:
            print(
                "\n\n".join(
                    filter(
                        None,
                        [
                            _heading(run),
                            _liabilities(run),
                            _movement(run),
                            _scores(run),
                            _checks(run),
                            _report(run),
                        ],
                    )
                )
            )
        return BLOCKED if run.header.status == "blocked" else DONE


def _heading(run: StoredRun) -> str:
    header = run.header
    ending = (
        "was blocked by its data checks; nothing was valued" if header.status == "blocked" else header.status
    )
    heading = f"\nRun {run.id} ({header.kind}, as at {header.as_at}) {ending}."
    if header.as_at > header.started_at.date():
        heading += (
            f"\nThe as-at date is after the day of the run, {header.started_at.date()}, so the data cannot "
            "be complete to that date."
        )
    return heading


def _liabilities(run: StoredRun) -> str:
    amounts = {
        segment: {row.item: row.amount for row in rows}
        for segment, rows in group(run.rows("liabilities"), "segment").items()
    }
    if not amounts:
        return ""
    segments = sorted(amounts.keys() - {TOTAL}, key=lambda name: (-amounts[name]["provision"], name))
    rows = [
        [name, *(f"{amounts[name][item]:,.0f}" for item in _ITEMS)]
        for name in [*segments[:_SEGMENTS_SHOWN], TOTAL]
    ]
    if len(segments) > _SEGMENTS_SHOWN:
        rows.insert(-1, [f"({len(segments) - _SEGMENTS_SHOWN} more)", "", "", ""])
    return table(["Segment", *_ITEMS.values()], rows, right=(1, 2, 3))


def _movement(run: StoredRun) -> str:
    steps = {row.step: row.amount for row in run.by_segment("movements").get(TOTAL, [])}
    if not steps or (opening := run.earlier(run.header.opening_run_id)) is None:
        return ""
    change = (
        f"The provision has changed by {steps['closing'] - steps['opening']:+,.0f} since {opening.as_at}."
    )
    return "\n".join([change, *_monitoring(run)])


def _monitoring(run: StoredRun) -> list[str]:
    verdicts = {row.segment: row for row in run.rows("monitoring_verdicts")}
    segments = sorted(run.by_segment("liabilities").keys() - {TOTAL})
    unmonitored = {
        name: verdicts[name].reason if name in verdicts else "The opening valuation did not have it."
        for name in segments
        if name not in verdicts or verdicts[name].verdict == "unmonitored"
    }
    graded = [row for row in verdicts.values() if row.grade != "none"]
    lines = [
        printable(f"  {row.grade} drift in {row.segment}: {row.reason}") for row in graded[:_SEGMENTS_SHOWN]
    ]
    if len(unmonitored) == len(segments):
        lines.append("No segment could be monitored.")
    elif not graded:
        tested = f" in the {len(segments) - len(unmonitored)} of {len(segments)} segments that it could test"
        lines.append(f"Monitoring found no drift{tested if unmonitored else ''}.")
    for name in list(unmonitored)[:_SEGMENTS_SHOWN]:
        lines.append(printable(f"  not monitored: {name}: {unmonitored[name]}"))
    if len(unmonitored) > _SEGMENTS_SHOWN:
        lines.append(f"  not monitored: {len(unmonitored) - _SEGMENTS_SHOWN} more")
    return lines


def _method_errors(run: StoredRun) -> list[MethodSummary]:
    return summarise_scores(stored_scores(run))


def _scores(run: StoredRun) -> str:
    rows = [
        [
            each.method,
            each.valuations,
            f"{each.mean_absolute_error:.1%}",
            f"{each.median_absolute_error:.1%}",
            f"{each.median_error:+.1%}",
        ]
        for each in _method_errors(run)
    ]
    header = ["Method", "Valuations", "Mean absolute error", "Median absolute error", "Median error"]
    spread = [
        f"Kolmogorov-Smirnov D of {method}: {found.distance:.1f}"
        for method, found in uniformities(stored_scores(run)).items()
    ]
    return "\n".join([table(header, rows, right=(1, 2, 3, 4)), *spread]) if rows else ""


def _checks(run: StoredRun) -> str:
    results = run.rows("check_results")
    failed = sorted((result for result in results if not result.passed), key=lambda result: result.severity)
    lines = [
        f"{len(results) - len(failed)} of {len(results)} checks passed; the run is "
        f"{run.header.reconciliation}."
    ]
    failures = group(run.rows("check_failures"), "check_name")
    waivers = group(run.rows("waivers"), "check_name")
    for result in failed:
        rows = f"{result.failing_rows:,} row{'s' * (result.failing_rows != 1)}"
        found = f"could not run: {result.error}" if result.error else rows
        lines.append(f"  {'waived' if result.waived else result.severity}: {result.check_name} ({found})")
        lines += [
            "    " + printable(_lapse(waiver))
            for waiver in waivers.get(result.check_name, [])
            if waiver.status in ("expired", "over its limit") and not result.waived
        ]
        if result.severity == "blocking" and not result.waived:
            for row in failures.get(result.check_name, [])[:_ROWS_SHOWN]:
                names = {"": row.segment, "claim ": row.claim_id, "transaction ": row.transaction_id}
                place = [label + name for label, name in names.items() if name]
                lines.append("    " + printable(", ".join(filter(None, [*place, row.detail]))))
    return "\n".join(lines)


def _lapse(waiver: Row) -> str:
    whose = f"The waiver by {waiver.person}"
    if waiver.status == "expired":
        return f"{whose} expired on {waiver.expires}."
    if waiver.max_rows is not None and waiver.failing_rows > waiver.max_rows:
        return f"{whose} is over its limit: max_rows is {waiver.max_rows:,}, against {waiver.failing_rows:,}."
    if waiver.max_amount is not None and waiver.amount > waiver.max_amount:
        limit = f"max_amount is {waiver.max_amount:,.2f}, against {waiver.amount:,.2f}"
        return f"{whose} is over its limit: {limit}."
    return f"{whose} does not apply: rows with no amount need max_rows."


def _report(run: StoredRun) -> str:
    return f"Report: {run.header.report_path}"
