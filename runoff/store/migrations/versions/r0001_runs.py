"""Runs, their hash chain, and the evidence on their data."""

from runoff.store.migrations.operations import (
    COUNT,
    DATE,
    EXACT,
    FLAG,
    NUMBER,
    TEXT,
    TIME,
    create_results_table,
    run_sql,
)

revision = "r0001"
down_revision = None


def upgrade() -> None:
    _history()
    _evidence()


def _history() -> None:
    create_results_table(
        "run_starts",
        as_at=DATE,
        kind=TEXT,
        started_at=TIME,
        started_by=TEXT,
        workspace=TEXT,
        previous_run_id=TEXT,
        opening_run_id=TEXT,
        grain=TEXT,
        year_end_month=COUNT,
        seed=COUNT,
        settings=TEXT,
        suites=TEXT,
        packages=TEXT,
        optional=["previous_run_id", "opening_run_id"],
        primary_key=["run_id"],
    )
    create_results_table(
        "run_ends",
        status=TEXT,
        finished_at=TIME,
        snapshot_hash=TEXT,
        reconciliation=TEXT,
        message=TEXT,
        optional=["snapshot_hash", "reconciliation", "message"],
        primary_key=["run_id"],
    )
    create_results_table("reports", entry=COUNT, path=TEXT, files=TEXT)
    create_results_table(
        "approvals", approved_by=TEXT, approved_at=TIME, account=TEXT, note=TEXT, primary_key=["run_id"]
    )
    create_results_table(
        "audit_chain",
        entry=COUNT,
        event=TEXT,
        recorded_at=TEXT,
        digests=TEXT,
        hash=TEXT,
        primary_key=["entry"],
    )
    run_sql("runs")


def _evidence() -> None:
    create_results_table(
        "check_results",
        check_name=TEXT,
        check_group=TEXT,
        description=TEXT,
        severity=TEXT,
        passed=FLAG,
        failing_rows=COUNT,
        waived=FLAG,
        error=TEXT,
        optional=["error"],
    )
    create_results_table(
        "check_failures",
        check_name=TEXT,
        position=COUNT,
        snapshot_row=COUNT,
        segment=TEXT,
        claim_id=TEXT,
        transaction_id=TEXT,
        period_end=DATE,
        amount=NUMBER,
        detail=TEXT,
        optional=["snapshot_row", "segment", "claim_id", "transaction_id", "period_end", "amount"],
    )
    create_results_table(
        "waivers",
        check_name=TEXT,
        scope=TEXT,
        max_rows=COUNT,
        max_amount=NUMBER,
        person=TEXT,
        reason=TEXT,
        expires=DATE,
        status=TEXT,
        failing_rows=COUNT,
        amount=NUMBER,
        optional=["max_rows", "max_amount"],
    )
    create_results_table(
        "reconciliations",
        segment=TEXT,
        period_end=DATE,
        measure=TEXT,
        claims_amount=EXACT,
        adjustment=EXACT,
        ledger_amount=EXACT,
        difference=EXACT,
        passed=FLAG,
    )
    create_results_table(
        "reconciling_items", name=TEXT, segment=TEXT, period_end=DATE, measure=TEXT, amount=EXACT, reason=TEXT
    )
    create_results_table(
        "input_fields",
        table_name=TEXT,
        field=TEXT,
        table_rows=COUNT,
        filled_rows=COUNT,
        verification=TEXT,
        checks=TEXT,
    )
    create_results_table(
        "tie_outs", measure=TEXT, snapshot_total=NUMBER, triangle_total=NUMBER, left_out=NUMBER, passed=FLAG
    )
