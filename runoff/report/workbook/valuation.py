"""The exhibits of the provision: its steps, methods, judgements, timing and uncertainty."""

from collections.abc import Sequence
from datetime import date

from runoff.experience import TOTAL
from runoff.models.adopted import ADOPTED
from runoff.models.registry import title
from runoff.periods import Calendar
from runoff.report.formats import words
from runoff.report.segments import Segment
from runoff.report.workbook.tables import Column, Record, Table, records, styled, summed
from runoff.store.history import StoredRun, group

SEGMENT = Column("segment", "text")

_STEPS = (
    Column("current_values", heading="Gross payments at current values", summed=True),
    Column("inflation", heading="Future inflation", summed=True),
    Column(
        "gross_undiscounted",
        heading="Gross payments to come",
        summed=True,
        plus=("current_values", "inflation"),
    ),
    *summed("discount", "recoveries", "reinsurance_recoveries", "claims_handling_expense"),
    Column(
        "central_estimate",
        summed=True,
        plus=(
            "gross_undiscounted",
            "discount",
            "recoveries",
            "reinsurance_recoveries",
            "claims_handling_expense",
        ),
    ),
    Column("stand_alone_margin", heading="Stand-alone risk margin", summed=True),
    *summed("diversification"),
    Column("risk_margin", summed=True, plus=("stand_alone_margin", "diversification")),
    Column("provision", summed=True, plus=("central_estimate", "risk_margin")),
)
_PARTS = (
    *summed("case_estimates"),
    Column("ibnr", heading="IBNR", summed=True),
    Column("within_year", heading="Central estimate due within a year", summed=True),
)
_PREMIUM = (
    *summed("unearned_premium"),
    Column("premium_gross_undiscounted", heading="Gross payments to come", summed=True),
    Column("premium_central_estimate", heading="Central estimate", summed=True),
    Column("premium_risk_margin", heading="Risk margin", summed=True),
    Column(
        "premium_provision",
        heading="Premium liability",
        summed=True,
        plus=("premium_central_estimate", "premium_risk_margin"),
    ),
)
_FLOWS = ("gross", "recoveries", "reinsurance_recoveries", "claims_handling_expense")
_PROBABILITIES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995)
_MEASURES = ("standard_deviation", "value_at_risk", "tail_value_at_risk")
_SOURCES = ("process", "parameter", "model", "systemic", "inflation")


def year_end(calendar: Calendar, day: date) -> date:
    period, year = calendar.period_of(day), calendar.periods_a_year
    return calendar.end(period - period % year + year - 1)


def with_method_titles(run: StoredRun, table: str) -> list[Record]:
    return [row._asdict() | {"method": title(row.method)} for row in run.rows(table)]


def summary(segments: Sequence[Segment], heading: str, note: str) -> Table:
    columns = [
        SEGMENT,
        Column("paid", heading="Paid to date", summed=True),
        Column("gross_undiscounted", heading="Gross payments to come", summed=True),
        *summed("central_estimate", "risk_margin"),
        _STEPS[-1],
    ]
    rows = [{"segment": segment.name, "paid": segment.paid, **segment.items} for segment in segments]
    return Table("Summary", heading, note, columns, rows)


def liability_tables(run: StoredRun, segments: Sequence[Segment], unit: str) -> list[Table]:
    items = [{"segment": segment.name, **segment.items} for segment in segments]
    return [
        Table("Liabilities", "From gross payments to the provision", unit, [SEGMENT, *_STEPS], items),
        Table(
            "Parts",
            "Case estimates, IBNR and the part due within a year",
            f"{unit} IBNR is gross payments to come less case estimates.",
            [SEGMENT, *_PARTS],
            items,
        ),
        Table(
            "Premium liabilities",
            "The cost of unexpired policies",
            f"{unit} They are not in the provision for outstanding claims.",
            [SEGMENT, *_PREMIUM],
            [row for row in items if "premium_provision" in row],
        ),
        Table(
            "Basis",
            "The basis of the liabilities",
            "",
            [SEGMENT, Column("kind", "text"), Column("note", "prose")],
            records(run.rows("liability_notes")),
        ),
        _origin_years(segments, unit),
        _cash_flows(segments, unit),
    ]


def _origin_years(segments: Sequence[Segment], unit: str) -> Table:
    rows = [
        {
            "segment": segment.name,
            "year": year_end(segment.run.calendar, own[0].origin),
            "paid": sum(row.paid for row in own),
            "outstanding": sum(row.outstanding for row in own),
        }
        for segment in segments
        for own in segment.by_year(
            group(segment.rows("origin_estimates"), "method")[ADOPTED], "origin"
        ).values()
    ]
    columns = [
        SEGMENT,
        Column("year", "date", "Origin year ending"),
        Column("paid", heading="Paid to date", summed=True),
        *summed("outstanding"),
        Column("ultimate", summed=True, plus=("paid", "outstanding")),
    ]
    note = f"{unit} Gross and undiscounted."
    return Table("Origin years", "The adopted estimate by origin year", note, columns, rows, "year")


def _cash_flows(segments: Sequence[Segment], unit: str) -> Table:
    rows = []
    for segment in segments:
        for own in segment.by_year(segment.rows("liability_flows"), "period_end").values():
            flows = {name: [getattr(row, name) for row in own] for name in _FLOWS}
            net = map(sum, zip(*flows.values(), strict=True))
            discount = sum(amount * (row.discount_factor - 1) for amount, row in zip(net, own, strict=True))
            year = year_end(segment.run.calendar, own[0].period_end)
            sums = {name: sum(amounts) for name, amounts in flows.items()}
            rows.append({"segment": segment.name, "year": year, "discount": discount, **sums})
    columns = [
        SEGMENT,
        Column("year", "date", "Payment year ending"),
        *summed(*_FLOWS),
        Column("net", summed=True, plus=_FLOWS),
        *summed("discount"),
        Column("present_value", summed=True, plus=("net", "discount")),
    ]
    note = f"{unit} The present values add up to the central estimate."
    return Table("Cash flows", "Expected payments by year", note, columns, rows, "year")


def method_tables(run: StoredRun, segments: Sequence[Segment], unit: str) -> list[Table]:
    adopted = {(row.segment, row.method): row for row in run.rows("adopted_methods")}
    estimates = []
    for segment in (Segment(run, TOTAL, "", detailed=False), *segments):
        for line in segment.methods:
            member = adopted.get((segment.name, line.name))
            estimates.append(
                {
                    "segment": segment.name,
                    "method": line.title,
                    "outstanding": line.outstanding,
                    "standard_error": line.standard_error,
                    "weight": member and member.share,
                    "warnings": len(line.warnings) or None,
                    "reason": member and member.reason,
                }
            )
    method = Column("method", "text")
    return [
        Table(
            "Methods",
            "The methods side by side",
            f"{unit} Gross and undiscounted. The warnings are in Method notes.",
            [
                SEGMENT,
                method,
                *styled("amount", "outstanding", "standard_error"),
                Column("weight", "percent"),
                Column("warnings", "count"),
                Column("reason", "prose", "Reason for the weight"),
            ],
            estimates,
        ),
        Table(
            "Method notes",
            "What each method assumed, warned of, or declined",
            "",
            [SEGMENT, method, Column("kind", "text"), Column("note", "prose")],
            with_method_titles(run, "method_notes"),
        ),
        Table(
            "Judgements",
            "Judgements and their effects",
            f"{unit} Each effect is on gross payments to come, with the other judgements kept.",
            [
                SEGMENT,
                Column("setting", "text"),
                Column("effect"),
                *styled("prose", "description", "reason", "warning"),
            ],
            records(run.rows("judgements")),
        ),
        Table(
            "Assumption tests",
            "Tests of the chain ladder's assumptions",
            "",
            [
                *styled("text", "segment", "measure", "test", "passed"),
                Column("statistic", "factor"),
                Column("p_value", "factor", "p-value"),
                Column("message", "prose"),
            ],
            records(run.rows("assumption_tests")),
        ),
        Table(
            "Stability",
            "Estimates with the latest diagonals removed",
            unit,
            [
                SEGMENT,
                method,
                Column("diagonals_removed", "count"),
                Column("ultimate"),
                Column("full_ultimate", heading="Ultimate on all the data"),
                Column("declined", "prose"),
            ],
            with_method_titles(run, "stability"),
        ),
    ]


def risk_tables(run: StoredRun, segments: Sequence[Segment], unit: str) -> list[Table]:
    distributions: list[Record] = []
    shares: list[Record] = []
    every = (Segment(run, TOTAL, "", detailed=False), *segments)
    for segment in every:
        measures = group(segment.rows("risk_measures"), "basis")
        for basis, points in group(segment.rows("percentiles"), "basis").items():
            distributions.append(
                {"segment": segment.name, "basis": words(basis)}
                | {row.measure: row.value for row in measures[basis]}
                | {row.probability: row.amount for row in points}
            )
        variances = {row.source: row.variance for row in segment.rows("variance_sources")}
        if whole := sum(variances.values()):
            shares.append({"segment": segment.name} | {name: own / whole for name, own in variances.items()})
    percentiles = [Column(each, heading=f"{100 * each:g}%") for each in _PROBABILITIES]
    return [
        Table(
            "Uncertainty",
            "The distribution of the liability",
            f"{unit} Undiscounted is of gross payments, and the others of the central estimate. "
            "Values at risk are measured from the mean. None of these adds up across segments.",
            [
                *styled("text", "segment", "basis"),
                *styled("amount", *_MEASURES),
                Column("confidence", "percent", "Chance that the provision is enough"),
                *percentiles,
            ],
            distributions,
        ),
        Table(
            "Sources of error",
            "Shares of the variance of gross payments",
            "",
            [SEGMENT, *styled("percent", *_SOURCES)],
            shares,
        ),
        Table(
            "Correlations",
            "Correlations between segments",
            "",
            [SEGMENT, Column("other_segment", "text"), Column("correlation", "factor")],
            records(run.rows("correlations")),
        ),
        Table(
            "Sensitivities",
            "The effect of each assumption on the central estimate",
            unit,
            [SEGMENT, Column("assumption", "text"), Column("change", "percent"), Column("effect")],
            [
                row._asdict() | {"assumption": words(row.assumption)}
                for segment in every
                for row in segment.rows("sensitivities")
                if row.effect
            ],
        ),
        Table(
            "Discount rates",
            "The spot rates used",
            "",
            [
                SEGMENT,
                Column("term_years", "cents", "Term in years"),
                Column("spot_rate", "rate"),
                Column("dated", "date"),
            ],
            records(run.rows("discount_curves")),
        ),
    ]
