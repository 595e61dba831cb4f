"""Weights, judgements, diagnostics and back-tests."""

from runoff.store.migrations.operations import COUNT, DATE, FLAG, NUMBER, TEXT, create_results_table

revision = "r0003"
down_revision = "r0002"


def upgrade() -> None:
    create_results_table(
        "adopted_methods",
        segment=TEXT,
        method=TEXT,
        share=NUMBER,
        held_out_error=NUMBER,
        reason=TEXT,
        optional=["held_out_error"],
    )
    create_results_table("adopted_weights", segment=TEXT, method=TEXT, origin=DATE, weight=NUMBER)
    create_results_table(
        "judgements",
        segment=TEXT,
        setting=TEXT,
        description=TEXT,
        reason=TEXT,
        effect=NUMBER,
        warning=TEXT,
        optional=["warning"],
    )
    create_results_table("fit_statistics", segment=TEXT, method=TEXT, statistic=TEXT, value=NUMBER)
    create_results_table(
        "assumption_tests",
        segment=TEXT,
        measure=TEXT,
        test=TEXT,
        statistic=NUMBER,
        p_value=NUMBER,
        passed=FLAG,
        message=TEXT,
        optional=["statistic", "p_value"],
    )
    create_results_table(
        "fitted_periods",
        segment=TEXT,
        method=TEXT,
        direction=TEXT,
        position=COUNT,
        label=TEXT,
        actual=NUMBER,
        expected=NUMBER,
        residual=NUMBER,
    )
    create_results_table(
        "fitted_cells",
        segment=TEXT,
        method=TEXT,
        origin=DATE,
        development=COUNT,
        actual=NUMBER,
        expected=NUMBER,
        residual=NUMBER,
    )
    create_results_table(
        "stability",
        segment=TEXT,
        method=TEXT,
        diagonals_removed=COUNT,
        ultimate=NUMBER,
        full_ultimate=NUMBER,
        declined=TEXT,
        optional=["ultimate", "full_ultimate", "declined"],
    )
    create_results_table(
        "backtest_scores",
        segment=TEXT,
        valued_at=DATE,
        method=TEXT,
        outstanding=NUMBER,
        expected=NUMBER,
        actual=NUMBER,
        error=NUMBER,
        optional=["error"],
    )
    create_results_table("backtest_refusals", segment=TEXT, valued_at=DATE, method=TEXT, reason=TEXT)
