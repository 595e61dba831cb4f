"""The report's view of the steps to the provision, and of its uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from runoff.report.charts import BLUE, GREY, ORANGE, VERMILION, Chart, drawing, payments_by_year, stacked_bars
from runoff.report.segments import Segment
from runoff.risk.systemic import systemic_variation
from runoff.store.history import Row, group


@dataclass(frozen=True)
class Step:
    item: str
    title: str
    subtotal: bool = False


STEPS = (
    Step("current_values", "Gross payments at current values"),
    Step("inflation", "Future inflation"),
    Step("gross_undiscounted", "Gross payments to come", True),
    Step("discount", "Discount"),
    Step("recoveries", "Recoveries"),
    Step("reinsurance_recoveries", "Reinsurance recoveries"),
    Step("claims_handling_expense", "Claims handling expense"),
    Step("central_estimate", "Central estimate", True),
    Step("stand_alone_margin", "Stand-alone risk margin"),
    Step("diversification", "Diversification"),
    Step("provision", "Provision", True),
)
SOURCES = {
    "process": ("Process", "Chance in the claims themselves"),
    "parameter": ("Parameter", "Error in the fitted patterns"),
    "model": ("Model", "Disagreement among the methods"),
    "systemic": ("Systemic", "Changes that the past does not show"),
    "inflation": ("Inflation", "Departures from the assumed rate"),
}
ASSUMPTIONS = {
    "inflation": "Inflation, 1 point a year",
    "superimposed_inflation": "Superimposed inflation, 1 point a year",
    "discount_rates": "Discount rates, 1 point",
    "tail": "Payments beyond the triangle, by half",
    "claims_handling_rate": "Claims handling rate, 1 point",
}
COLUMNS_SHOWN = 5
"""With more segments than this, their figures go in rows of their own."""


@dataclass(frozen=True)
class Risk:
    """One segment's, or the total's."""

    segment: Segment

    @cached_property
    def measures(self) -> dict[str, dict[str, float]]:
        bases = group(self.segment.rows("risk_measures"), "basis")
        return {basis: {row.measure: row.value for row in rows} for basis, rows in bases.items()}

    def percentiles(self, basis: str) -> dict[float, float]:
        return {row.probability: row.amount for row in self.segment.rows("percentiles") if row.basis == basis}

    def variation(self, basis: str) -> float | None:
        mean = self.segment.items["gross_undiscounted" if basis == "undiscounted" else "central_estimate"]
        return self.measures[basis]["standard_deviation"] / mean if mean > 0 else None

    @cached_property
    def shares(self) -> dict[str, float]:
        """Of the variance, by source."""
        variances = {row.source: row.variance for row in self.segment.rows("variance_sources")}
        whole = sum(variances.values())
        return {source: variances[source] / whole if whole else 0.0 for source in SOURCES}

    @property
    def effects(self) -> dict[str, tuple[float, float]]:
        """Of a fall and of a rise, for each assumption that has any."""
        rows = group(self.segment.rows("sensitivities"), "assumption")
        return {
            title: (rows[name][0].effect, rows[name][1].effect)
            for name, title in ASSUMPTIONS.items()
            if any(row.effect for row in rows[name])
        }

    @property
    def chain_ladder(self) -> Row | None:
        return next(iter(self.segment.rows("one_year_errors")), None)

    def chart(self) -> Chart:
        chart, money = Chart("Distribution of the liability"), self.segment.money
        with drawing(chart, "Probability that the cost is no more than this (%)", money.label) as axes:
            for basis, name, colour in (
                ("discounted", "To run-off", BLUE),
                ("one_year", "In a year", ORANGE),
            ):
                points = self.percentiles(basis)
                amounts = [amount / money.divisor for amount in points.values()]
                axes.plot([100 * probability for probability in points], amounts, color=colour, label=name)
            for item, name, colour, style in (
                ("provision", "Provision", VERMILION, "--"),
                ("central_estimate", "Central estimate", GREY, ":"),
            ):
                axes.axhline(
                    self.segment.items[item] / money.divisor, color=colour, linestyle=style, label=name
                )
            axes.set_xlim(0, 100)
            axes.legend(loc="upper left", ncols=2)
        return chart


def steps(segments: Sequence[Segment]) -> list[Step]:
    """Those that change something in any segment."""
    used = {item for segment in segments for item, amount in segment.items.items() if amount}
    if "inflation" not in used:
        used.discard("current_values")
    return [step for step in STEPS if step.subtotal or step.item in used]


def notes(total: Segment, kind: str) -> dict[str, list[str]]:
    """Each sentence, with the segments that it is about."""
    rows = [row for row in total.run.rows("liability_notes") if row.kind == kind]
    sentences = group(sorted(rows, key=lambda row: row.position), "note")
    return {note: [row.segment for row in own] for note, own in sentences.items()}


def basis_in_words(total: Segment, segments: Sequence[Segment]) -> str:
    items, curves = total.items, total.run.by_segment("discount_curves")
    if not curves:
        discounted = "undiscounted" if items["inflation"] else "nominal and undiscounted"
    else:
        discounted = "discounted" if len(curves) == len(segments) else "discounted in some segments"
    netted = [name for item, name in _NETTED.items() if items[item]]
    parts = [discounted, f"net of {' and '.join(netted)}" if netted else "before any recoveries"]
    return ", ".join(
        [*parts, f"with{'' if items['claims_handling_expense'] else 'out'} claims handling expense"]
    )


_NETTED = {"recoveries": "recoveries", "reinsurance_recoveries": "reinsurance"}


def systemic_in_words(segments: Sequence[Segment]) -> list[str]:
    """One sentence for each way in which a segment's systemic error is set."""
    sentences = []
    for segment in segments:
        risk = segment.run.settings.for_segment(segment.name).risk
        size = f"a coefficient of variation of {systemic_variation(risk):.1%}"
        if risk.total_variation is not None:
            how = f"what brings the whole to a coefficient of variation of {risk.total_variation:.1%}"
        elif risk.shocks is not None:
            how = "simulated as future shifts and trends"
        elif risk.scorecard is not None:
            how = f"{size}, from a scorecard"
        elif risk.systemic == "calibrated":
            how = f"{size}, the default that was measured on US insurers' back-tests"
        else:
            how = f"{size}, from the settings"
        sentences.append(how)
    return list(dict.fromkeys(sentences))


def headline_charts(total: Segment) -> list[Chart]:
    cost = {
        "Paid to date": [year.paid for year in total.years],
        "Outstanding": [year.outstanding for year in total.years],
    }
    labels = [year.label for year in total.years]
    charts = [stacked_bars("Gross ultimate cost by origin year", "Origin year", labels, cost, total.money)]
    net = {
        year: sum(
            row.gross + row.recoveries + row.reinsurance_recoveries + row.claims_handling_expense
            for row in rows
        )
        for year, rows in total.by_year(total.run.rows("liability_flows"), "period_end").items()
    }
    if net:
        charts.append(payments_by_year("Expected net payments, undiscounted", net, total.money))
    return charts
