"""What `runoff audit` prints."""

import argparse
from typing import Any

import sqlalchemy as sa

from runoff.audit.listing import CheckFilter, failing_rows, list_checks, waivers_of
from runoff.cli.output import DONE, print_json, printable, table
from runoff.store.database import Store, open_store
from runoff.store.history import Row, StoredRun, find_run
from runoff.workspace import Workspace

_SAMPLE_SIZE = 25

Shown = tuple[dict[str, Any], str]
"""The same thing for a program and for a person."""


def show(arguments: argparse.Namespace) -> int:
    workspace = Workspace.open(arguments.workspace)
    with open_store(workspace.results_url) as store, store.reading() as connection:
        if arguments.export or arguments.fields or arguments.sample:
            run = find_run(store, connection, arguments.name or "latest")
            view = _export if arguments.export else _fields if arguments.fields else _sample
            data, text = view(run, workspace, arguments)
            data = {"run_id": run.id} | data
        else:
            data, text = _checks(store, connection, arguments)
    if arguments.json:
        print_json(data)
    else:
        print(text)
    return DONE


def _checks(store: Store, connection: sa.Connection, arguments: argparse.Namespace) -> Shown:
    run_id = find_run(store, connection, arguments.name).id if arguments.name else None
    wanted = CheckFilter(
        run_id, arguments.as_at, arguments.check, arguments.severity, arguments.failed or bool(arguments.rows)
    )
    checks = list_checks(store, connection, wanted)
    if not checks:
        return {"checks": []}, "No check matches."
    if not arguments.rows:
        rows = [
            [check.run_id, check.check_name, check.severity, _outcome(check), f"{check.failing_rows:,}"]
            for check in checks
        ]
        text = table(["Run", "Check", "Severity", "Outcome", "Failing rows"], rows, right=[4])
        return {"checks": [check._asdict() for check in checks]}, text
    parts = [
        _with_rows(
            check,
            failing_rows(store, connection, check, arguments.rows),
            waivers_of(store, connection, check),
        )
        for check in checks
    ]
    return {"checks": [data for data, _ in parts]}, "\n\n".join(text for _, text in parts)


def _outcome(check: Row) -> str:
    return (
        "passed"
        if check.passed
        else "could not run"
        if check.error
        else "waived"
        if check.waived
        else "failed"
    )


def _with_rows(check: Row, failures: list[Row], waivers: list[Row]) -> Shown:
    lines = [
        f"{check.run_id}  {check.check_name} ({check.severity}, {_outcome(check)})",
        check.error or f"Expected: {check.description}",
        *(
            f"Waiver ({waiver.status}) by {waiver.person}, until {waiver.expires}: {waiver.reason}"
            for waiver in waivers
        ),
    ]
    lines = list(map(printable, lines))
    if failures:
        rows = [
            [
                row.segment,
                row.claim_id,
                row.transaction_id,
                row.period_end,
                None if row.amount is None else f"{row.amount:,.2f}",
                row.detail,
            ]
            for row in failures
        ]
        lines.append(table(["Segment", "Claim", "Transaction", "Period", "Amount", "Found"], rows, right=[4]))
    if check.failing_rows > len(failures):
        lines.append(f"... and {check.failing_rows - len(failures):,} more")
    details = {
        "rows": [row._asdict() for row in failures],
        "waivers": [waiver._asdict() for waiver in waivers],
    }
    return check._asdict() | details, "\n".join(lines)


def _fields(run: StoredRun, workspace: Workspace, arguments: argparse.Namespace) -> Shown:
    fields = run.rows("input_fields")
    rows = [
        [
            f"{field.table_name}.{field.field}",
            f"{field.filled_rows:,}",
            field.verification,
            len(field.checks.split(",")) if field.checks else 0,
        ]
        for field in fields
    ]
    unchecked = [row[0] for row in rows if row[2] == "not checked"]
    text = (
        f"{table(['Field', 'Values', 'Verification', 'Checks'], rows, right=[1, 3])}\n\n"
        f"Used and not checked: {', '.join(map(str, unchecked)) or 'none'}.\n"
        "A consistent field can still be wrong: `runoff audit --sample` draws claims to compare with "
        "their files."
    )
    return {"fields": [field._asdict() for field in fields], "not_checked": unchecked}, text


def _sample(run: StoredRun, workspace: Workspace, arguments: argparse.Namespace) -> Shown:
    from runoff.audit.sample import draw_sample, snapshot_of

    seed = _seed(run, arguments)
    sample = draw_sample(snapshot_of(run, workspace), arguments.sample, seed)
    claims = sample.claims.to_pylist()
    rows = [
        [*list(claim.values())[:-2], f"{claim['paid']:,.2f}", f"{claim['case_estimate']:,.2f}"]
        for claim in claims
    ]
    header = [
        "Segment",
        "Claim",
        "Accident",
        "Reported",
        "Status",
        "Since",
        "Payments",
        "Paid",
        "Case estimate",
    ]
    text = (
        f"Run {run.id}, seed {seed}\n{table(header, rows, right=[6, 7, 8])}"
        if rows
        else f"Run {run.id} has triangles, and no claims to sample."
    )
    return {"seed": seed, "claims": claims, "transactions": sample.transactions.to_pylist()}, text


def _export(run: StoredRun, workspace: Workspace, arguments: argparse.Namespace) -> Shown:
    from runoff.audit.pack import export_pack

    path = arguments.export.resolve()
    export_pack(run, workspace, path, arguments.sample or _SAMPLE_SIZE, _seed(run, arguments))
    return {"pack_path": path}, f"The audit pack for run {run.id} is {path}"


def _seed(run: StoredRun, arguments: argparse.Namespace) -> int:
    return int(run.header.seed if arguments.seed is None else arguments.seed)
