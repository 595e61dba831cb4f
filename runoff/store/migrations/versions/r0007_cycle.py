"""Monitoring, McGuire's exhibits, the control cycle and the claims development table."""

from runoff.store.migrations.operations import COUNT, DATE, FLAG, NUMBER, TEXT, create_results_table

revision = "r0007"
down_revision = "r0006"


def upgrade() -> None:
    create_results_table(
        "monitoring_verdicts", segment=TEXT, verdict=TEXT, grade=TEXT, effect=NUMBER, reason=TEXT
    )
    create_results_table(
        "monitoring_tests",
        segment=TEXT,
        cell=COUNT,
        span=TEXT,
        sub_model=TEXT,
        title=TEXT,
        method=TEXT,
        band=TEXT,
        first_development=COUNT,
        actual=NUMBER,
        expected=NUMBER,
        ratio=NUMBER,
        direction=TEXT,
        p_value=NUMBER,
        adjusted_p_value=NUMBER,
        grade=TEXT,
        effect=NUMBER,
        optional=["ratio", "p_value", "adjusted_p_value"],
    )
    create_results_table(
        "monitoring_points",
        segment=TEXT,
        cell=COUNT,
        period_end=DATE,
        actual=NUMBER,
        expected=NUMBER,
        low=NUMBER,
        high=NUMBER,
        is_new=FLAG,
        optional=["low", "high"],
    )
    create_results_table(
        "monitoring_claims",
        segment=TEXT,
        cell=COUNT,
        position=COUNT,
        claim_id=TEXT,
        origin=DATE,
        paid=NUMBER,
        case_change=NUMBER,
    )
    create_results_table(
        "experience_snapshots",
        segment=TEXT,
        origins=TEXT,
        opening=NUMBER,
        experience=NUMBER,
        parameters=NUMBER,
        indicative=FLAG,
        hindsight=NUMBER,
        paid=NUMBER,
        year_end=DATE,
        budget_payments=NUMBER,
        updated_payments=NUMBER,
        budget_closing=NUMBER,
        updated_closing=NUMBER,
    )
    create_results_table(
        "control_cycle",
        segment=TEXT,
        valued_at=DATE,
        valuation_id=TEXT,
        estimate=NUMBER,
        hindsight=NUMBER,
        provision=NUMBER,
        percentile=NUMBER,
        one_year_percentile=NUMBER,
        optional=["percentile", "one_year_percentile"],
    )
    create_results_table(
        "claims_development", segment=TEXT, origin_year=DATE, valued_at=DATE, ultimate=NUMBER, source=TEXT
    )
    create_results_table("setting_changes", setting=TEXT, earlier=TEXT, later=TEXT)
    create_results_table("commentaries", entry=COUNT, markdown=TEXT)
