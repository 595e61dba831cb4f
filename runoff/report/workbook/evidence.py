"""The exhibits of the data and of the run: checks, waivers, the reconciliation, and the record."""

from runoff.report.evidence import evidence_of
from runoff.report.workbook.tables import Column, Table, records, styled
from runoff.store.history import StoredRun, group

_CHECK = Column("check_name", "text", "Check")
_COMPARED = (
    Column("claims_amount", "cents", "Claims system"),
    Column("adjustment", "cents", "Reconciling items"),
    Column("ledger_amount", "cents", "Ledger"),
    Column("difference", "cents", plus=("claims_amount", "adjustment"), minus=["ledger_amount"]),
)
_LEDGER_LINES = 5_000
_FAILING_ROWS = 200


def checks(run: StoredRun, title: str, note: str) -> Table:
    """Failures first, and of those the blocking first."""
    results = sorted(run.rows("check_results"), key=lambda row: (row.passed, row.severity != "blocking"))
    columns = [
        _CHECK,
        Column("check_group", "text", "Group"),
        *styled("text", "severity", "passed", "waived"),
        Column("failing_rows", "count"),
        *styled("prose", "description", "error"),
    ]
    return Table("Checks", title, note, columns, records(results))


def evidence_tables(run: StoredRun, unit: str) -> list[Table]:
    failures = run.rows("check_failures")
    shown = [row for own in group(failures, "check_name").values() for row in own[:_FAILING_ROWS]]
    return [
        Table(
            "Failing rows",
            "The rows that failed a check",
            f"The first {_FAILING_ROWS} of each check; `runoff export check_failures` gives the rest."
            if len(shown) < len(failures)
            else "",
            [
                _CHECK,
                Column("segment", "text"),
                Column("claim_id", "text", "Claim"),
                Column("transaction_id", "text", "Transaction"),
                Column("period_end", "date"),
                Column("amount", "cents"),
                Column("detail", "prose"),
            ],
            records(shown),
        ),
        Table(
            "Waivers",
            "Failures that a person has accepted",
            "",
            [
                _CHECK,
                *styled("text", "scope", "status", "person"),
                Column("expires", "date"),
                Column("failing_rows", "count"),
                Column("max_rows", "count", "Most rows"),
                Column("amount", "cents"),
                Column("max_amount", "cents", "Largest amount"),
                Column("reason", "prose"),
            ],
            records(run.rows("waivers")),
        ),
        *_reconciliation(run, unit),
        Table(
            "Tie out",
            "The triangles against the extracted data",
            "",
            [
                Column("measure", "text"),
                *styled("cents", "snapshot_total", "triangle_total", "left_out"),
                Column("passed", "text"),
            ],
            records(run.rows("tie_outs")),
        ),
        Table(
            "Fields",
            "What was checked in each field, and what was not",
            "",
            [
                Column("table_name", "text", "Table"),
                Column("field", "text"),
                Column("table_rows", "count", "Rows"),
                Column("filled_rows", "count"),
                Column("verification", "text"),
                Column("checks", "prose"),
            ],
            records(run.rows("input_fields")),
        ),
        _record(run),
    ]


def _reconciliation(run: StoredRun, unit: str) -> list[Table]:
    lines, note = run.rows("reconciliations"), unit
    if len(lines) > _LEDGER_LINES:
        note += f" Of {len(lines):,} lines, these failed; `runoff export reconciliations` gives them all."
        lines = [line for line in lines if not line.passed]
    place = [*styled("text", "segment", "measure"), Column("period_end", "date")]
    return [
        Table(
            "Reconciliation",
            "The claims system against the ledger",
            f"{unit} Over all periods; for case estimates, the last balance.",
            [
                *place[:2],
                Column("periods", "count"),
                Column("failed", "count", "Periods failing"),
                *_COMPARED,
            ],
            [vars(total) for total in evidence_of(run).ledger_totals],
        ),
        Table(
            "Ledger lines",
            "The reconciliation, period by period",
            note,
            [*place, *_COMPARED, Column("passed", "text")],
            records(lines),
        ),
        Table(
            "Reconciling items",
            "Known differences from the ledger",
            unit,
            [Column("name", "text"), *place, Column("amount", "cents"), Column("reason", "prose")],
            records(run.rows("reconciling_items")),
        ),
    ]


def _record(run: StoredRun) -> Table:
    header, settings, calendar = run.header, run.settings, run.calendar
    approval = next(iter(run.rows("approvals")), None)
    facts = {
        "Run": run.id,
        "Kind": header.kind,
        "Status": header.status,
        "Message": header.message,
        "Started": f"{header.started_at:%Y-%m-%d %H:%M} UTC, by {header.started_by}",
        "Approved": approval and f"{approval.approved_at:%Y-%m-%d %H:%M} UTC, by {approval.approved_by}",
        "Approver's note": approval and approval.note,
        "Source": settings.source.url,
        "Snapshot": header.snapshot_hash,
        "Calendar": f"By {calendar.grain}; the year ends in month {calendar.year_end_month}",
        "Simulation": f"{settings.simulation.draws:,} draws from seed {header.seed}",
        "Versions": ", ".join(f"{name} {version}" for name, version in run.packages.items()),
        "To do it again": f"runoff reproduce {run.id}",
    }
    rows = [{"item": item, "value": value} for item, value in facts.items() if value]
    return Table("Record", "Run record", "", [Column("item", "text"), Column("value", "prose")], rows)
