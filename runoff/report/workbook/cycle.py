"""The exhibits that set a valuation beside earlier ones: movement, monitoring, budget and development."""

from runoff.cycle.steps import CAUSES
from runoff.experience import TOTAL
from runoff.models.adopted import ADOPTED
from runoff.report.formats import Money, words
from runoff.report.left_out import left_out_of_exhibits
from runoff.report.workbook.tables import Column, Record, Table, records, styled, summed
from runoff.report.workbook.valuation import SEGMENT, with_method_titles, year_end
from runoff.store.history import StoredRun, group


def cycle_tables(run: StoredRun, unit: str) -> list[Table]:
    gross = f"{unit} Gross and undiscounted."
    return [
        _movement(run, unit),
        *_monitoring(run, unit),
        *_experience(run, gross),
        Table(
            "Control cycle",
            "Earlier valuations in hindsight",
            f"{unit} The estimate and its hindsight are gross and undiscounted.",
            [
                SEGMENT,
                Column("valued_at", "date"),
                *styled("amount", "provision", "estimate", "hindsight"),
                Column("change", plus=["hindsight"], minus=["estimate"]),
                Column("percentile", "percent", "Percentile of the hindsight"),
                Column("one_year_percentile", "percent", "One-year percentile"),
                Column("valuation_id", "text", "Run"),
            ],
            records(run.rows("control_cycle")),
        ),
        _development(run, gross),
    ]


def _movement(run: StoredRun, unit: str) -> Table:
    rows = [
        {"segment": segment} | {row.step: row.amount for row in steps}
        for segment, steps in run.by_segment("movements").items()
        if segment != TOTAL
    ]
    closing = Column("closing", summed=True, plus=("opening", *CAUSES))
    columns = [SEGMENT, *summed("opening", *CAUSES), closing]
    return Table("Movement", "From the opening to the closing provision", unit, columns, rows)


def _monitoring(run: StoredRun, unit: str) -> list[Table]:
    cell = Column("cell", "count")
    return [
        Table(
            "Monitoring",
            "Whether each segment's experience has drifted",
            unit,
            [*styled("text", "segment", "verdict", "grade"), Column("effect"), Column("reason", "prose")],
            records(run.rows("monitoring_verdicts")),
        ),
        Table(
            "Actual and expected",
            "Each sub-model's actual and expected experience",
            "",
            [
                SEGMENT,
                cell,
                Column("title", "text", "Sub-model"),
                *styled("text", "method", "band", "span"),
                *styled("cents", "actual", "expected"),
                Column("ratio", "percent"),
                Column("p_value", "factor", "p-value"),
                Column("adjusted_p_value", "factor", "Adjusted p-value"),
                Column("grade", "text"),
                Column("effect"),
            ],
            with_method_titles(run, "monitoring_tests"),
        ),
        Table(
            "Largest claims",
            "The largest claims behind each cell of Actual and expected",
            unit,
            [
                SEGMENT,
                cell,
                Column("claim_id", "text", "Claim"),
                Column("origin", "date", "Origin period starting"),
                Column("paid"),
                Column("case_change", heading="Change in case estimate"),
            ],
            records(run.rows("monitoring_claims")),
        ),
    ]


def _experience(run: StoredRun, note: str) -> list[Table]:
    rows = [row._asdict() | {"origins": words(row.origins)} for row in run.rows("experience_snapshots")]
    origins = Column("origins", "text")
    note = f"{note} {left_out_of_exhibits(run, Money(run.settings.report.currency))}".strip()
    return [
        Table(
            "Snapshot",
            "Experience since the opening valuation",
            f"{note} An indicative change from parameters is not in the provision.",
            [
                SEGMENT,
                origins,
                Column("opening", heading="Opening estimate", summed=True),
                Column("experience", heading="Change from experience", summed=True),
                Column("parameters", heading="Change from parameters", summed=True),
                Column("hindsight", summed=True, plus=("opening", "experience", "parameters")),
                Column("paid", heading="Paid since", summed=True),
                Column("outstanding", summed=True, plus=["hindsight"], minus=["paid"]),
                Column("indicative", "text"),
            ],
            rows,
        ),
        Table(
            "Budget",
            "Payments to the year end, and what will then be outstanding",
            note,
            [
                SEGMENT,
                origins,
                Column("year_end", "date"),
                *summed("budget_payments", "updated_payments"),
                Column(
                    "change_in_payments", summed=True, plus=["updated_payments"], minus=["budget_payments"]
                ),
                *summed("budget_closing", "updated_closing"),
                Column("change_in_closing", summed=True, plus=["updated_closing"], minus=["budget_closing"]),
            ],
            rows,
        ),
    ]


def _development(run: StoredRun, note: str) -> Table:
    """Origin years down and estimates across; earlier origins make up the rest of the adopted estimate."""
    calendar, as_at = run.calendar, run.header.as_at
    rows: list[Record] = []
    for segment, estimates in run.by_segment("claims_development").items():
        by_year = {year_end(calendar, start): own for start, own in group(estimates, "origin_year").items()}
        lines = {
            year: {"segment": segment, "year": year, "paid": 0.0}
            | {row.valued_at: row.ultimate for row in own}
            for year, own in by_year.items()
        }
        earlier = {"segment": segment, "year": "Earlier", as_at: 0.0, "paid": 0.0}
        for row in run.by_segment("origin_estimates")[segment]:
            if row.method == ADOPTED:
                line = lines.get(year_end(calendar, row.origin), earlier)
                line["paid"] += row.paid
                if line is earlier:
                    line[as_at] += row.paid + row.outstanding
        rows += [*([earlier] if earlier[as_at] or earlier["paid"] else []), *lines.values()]
    sources = group(run.rows("claims_development"), "valued_at")
    guessed = [day for day, own in sorted(sources.items()) if any(row.source != "valuation" for row in own)]
    if guessed:
        note += f" Estimated afterwards, from the data as it stood: {', '.join(map(str, guessed))}."
    columns = [
        SEGMENT,
        Column("year", "date", "Origin year ending"),
        *(Column(day, heading=day, summed=True) for day in sorted(sources)),
        Column("paid", heading="Paid to date", summed=True),
        Column("outstanding", summed=True, plus=[as_at], minus=["paid"]),
    ]
    return Table(
        "Claims development",
        "Each origin year's ultimate cost, as estimated at each date",
        note,
        columns,
        rows,
        "year",
    )
