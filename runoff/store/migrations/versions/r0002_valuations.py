"""Triangles, estimates and liabilities."""

from runoff.store.migrations.operations import COUNT, DATE, NUMBER, TEXT, create_results_table

revision = "r0002"
down_revision = "r0001"


def upgrade() -> None:
    create_results_table(
        "triangle_cells", segment=TEXT, measure=TEXT, origin=DATE, development=COUNT, cumulative=NUMBER
    )
    create_results_table("fits", segment=TEXT, method=TEXT, fit=TEXT)
    create_results_table("method_notes", segment=TEXT, method=TEXT, kind=TEXT, position=COUNT, note=TEXT)
    create_results_table("estimates", segment=TEXT, method=TEXT, outstanding=NUMBER, standard_error=NUMBER)
    create_results_table(
        "origin_estimates",
        segment=TEXT,
        method=TEXT,
        origin=DATE,
        paid=NUMBER,
        outstanding=NUMBER,
        standard_error=NUMBER,
    )
    create_results_table("cash_flows", segment=TEXT, origin=DATE, period_end=DATE, amount=NUMBER)
    create_results_table("percentiles", segment=TEXT, basis=TEXT, probability=NUMBER, amount=NUMBER)
    create_results_table("liabilities", segment=TEXT, item=TEXT, amount=NUMBER)
    create_results_table("movements", segment=TEXT, step=TEXT, amount=NUMBER)
