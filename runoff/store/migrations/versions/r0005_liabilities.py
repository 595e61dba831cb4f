"""Liabilities and their uncertainty."""

import sqlalchemy as sa
from alembic import op

from runoff.store.migrations.operations import COUNT, DATE, NUMBER, TEXT, create_results_table

revision = "r0005"
down_revision = "r0004"


def upgrade() -> None:
    create_results_table(
        "liability_flows",
        segment=TEXT,
        origin=DATE,
        period_end=DATE,
        current_values=NUMBER,
        gross=NUMBER,
        recoveries=NUMBER,
        reinsurance_recoveries=NUMBER,
        claims_handling_expense=NUMBER,
        discount_factor=NUMBER,
    )
    create_results_table(
        "discount_curves", segment=TEXT, term_years=NUMBER, spot_rate=NUMBER, dated=DATE, optional=["dated"]
    )
    create_results_table("liability_notes", segment=TEXT, kind=TEXT, position=COUNT, note=TEXT)
    create_results_table("sensitivities", segment=TEXT, assumption=TEXT, change=NUMBER, effect=NUMBER)
    create_results_table("risk_measures", segment=TEXT, basis=TEXT, measure=TEXT, value=NUMBER)
    create_results_table("variance_sources", segment=TEXT, source=TEXT, variance=NUMBER)
    create_results_table("correlations", segment=TEXT, other_segment=TEXT, correlation=NUMBER)
    create_results_table(
        "one_year_errors", segment=TEXT, ultimate_error=NUMBER, merz_wuthrich=NUMBER, simulated=NUMBER
    )
    op.add_column("backtest_scores", sa.Column("percentile", NUMBER))
    create_results_table(
        "calibration_trials",
        process=COUNT,
        trial=COUNT,
        method=TEXT,
        mean=NUMBER,
        upper_quartile=NUMBER,
        true_mean=NUMBER,
        true_standard_deviation=NUMBER,
        true_upper_quartile=NUMBER,
        sufficiency=NUMBER,
        percentile=NUMBER,
    )
