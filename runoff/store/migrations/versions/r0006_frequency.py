"""The valuation frequency study."""

from runoff.store.migrations.operations import COUNT, NUMBER, TEXT, create_results_table

revision = "r0006"
down_revision = "r0005"


def upgrade() -> None:
    create_results_table(
        "frequency_studies",
        data_sets=COUNT,
        segment=TEXT,
        valuation_run_id=TEXT,
        optional=["segment", "valuation_run_id"],
    )
    create_results_table(
        "frequency_rmsep",
        portfolio=TEXT,
        inflation=TEXT,
        environment=TEXT,
        strategy=TEXT,
        period=COUNT,
        rmsep=NUMBER,
    )
    create_results_table(
        "frequency_errors",
        portfolio=TEXT,
        inflation=TEXT,
        environment=TEXT,
        strategy=TEXT,
        error=TEXT,
        mean=NUMBER,
        standard_deviation=NUMBER,
        p75=NUMBER,
        p90=NUMBER,
    )
