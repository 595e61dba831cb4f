"""The paths of the adaptive filters, and their fit by band."""

from runoff.store.migrations.operations import COUNT, NUMBER, TEXT, create_results_table

revision = "r0004"
down_revision = "r0003"


def upgrade() -> None:
    create_results_table(
        "filter_paths",
        segment=TEXT,
        method=TEXT,
        quantity=TEXT,
        position=COUNT,
        label=TEXT,
        estimate=NUMBER,
        standard_error=NUMBER,
    )
    create_results_table(
        "filter_comparisons",
        segment=TEXT,
        method=TEXT,
        scope=TEXT,
        position=COUNT,
        label=TEXT,
        volume=NUMBER,
        actual=NUMBER,
        expected_before=NUMBER,
        expected_after=NUMBER,
    )
