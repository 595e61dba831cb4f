"""The report's view of each segment, and of the whole portfolio."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from runoff.experience import TOTAL
from runoff.models.adopted import ADOPTED
from runoff.models.registry import METHODS, title
from runoff.report import charts
from runoff.report.charts import Sketch
from runoff.report.formats import Money, number
from runoff.report.triangles import HeatMap, at_full_grain, at_year_ends
from runoff.store.history import Row, StoredRun, group

_TRIANGLES = {
    "paid": "Cumulative paid",
    "incurred": "Incurred",
    "case_estimates": "Case estimates",
    "recoveries": "Cumulative recoveries",
    "reinsurance_recoveries": "Cumulative reinsurance recoveries",
    "reported": "Claims reported",
    "finalised": "Claims finalised",
    "open": "Claims open",
}
_COUNTS = ("reported", "finalised", "open")
_FULL_GRAIN = ("paid", "incurred")
_FULL_GRAIN_ORIGINS = 80


@dataclass(frozen=True)
class MethodLine:
    name: str
    title: str
    outstanding: float
    standard_error: float
    share: float | None
    """Of the adopted estimate, for a method that is part of it."""
    warnings: list[str]
    notes: list[str]


@dataclass(frozen=True)
class OriginYear:
    label: str
    paid: float
    outstanding: float


@dataclass(frozen=True)
class TriangleExhibit:
    title: str
    unit: str
    period: str
    heat_map: HeatMap
    show: Callable[[float | None], str]


@dataclass(frozen=True)
class Segment:
    run: StoredRun
    name: str
    anchor: str
    """Its place in the page. The name itself could be any text."""
    detailed: bool

    def rows(self, table: str) -> list[Row]:
        return self.run.by_segment(table).get(self.name, [])

    @cached_property
    def items(self) -> dict[str, float]:
        return {row.item: row.amount for row in self.rows("liabilities")}

    @cached_property
    def money(self) -> Money:
        return Money.suited_to(
            max(abs(self.items["provision"]), abs(self.paid) / 10), self.run.settings.report.currency
        )

    @cached_property
    def methods(self) -> list[MethodLine]:
        """The adopted estimate first, then the registry's order."""
        notes = group(self.rows("method_notes"), "method")
        shares = {row.method: row.share for row in self.rows("adopted_methods")}
        order = {name: position for position, name in enumerate([ADOPTED, *METHODS])}

        def sentences(method: str, kind: str) -> list[str]:
            return [note.note for note in notes.get(method, []) if note.kind == kind]

        return [
            MethodLine(
                row.method,
                title(row.method),
                row.outstanding,
                row.standard_error,
                shares.get(row.method),
                sentences(row.method, "warning"),
                sentences(row.method, "note"),
            )
            for row in sorted(self.rows("estimates"), key=lambda row: order.get(row.method, len(order)))
        ]

    @property
    def adopted(self) -> MethodLine:
        return self.methods[0]

    def marked_title(self, method: str) -> str:
        """The method's title, with a sign if its assumptions fail."""
        failing = any(line.name == method and line.warnings for line in self.methods)
        return title(method) + " \N{WARNING SIGN}" * failing

    @property
    def declined(self) -> dict[str, list[str]]:
        """The titles of the methods that declined, by reason."""
        reasons = group((note for note in self.rows("method_notes") if note.kind == "declined"), "note")
        return {reason: [title(note.method) for note in notes] for reason, notes in reasons.items()}

    @cached_property
    def years(self) -> list[OriginYear]:
        rows = self.run.rows("origin_estimates") if self.name == TOTAL else self.rows("origin_estimates")
        years = self.by_year([row for row in rows if row.method == ADOPTED], "origin")
        return [
            OriginYear(label, sum(row.paid for row in parts), sum(row.outstanding for row in parts))
            for label, parts in years.items()
        ]

    @property
    def paid(self) -> float:
        return sum(year.paid for year in self.years)

    @cached_property
    def percentiles(self) -> dict[float, float]:
        return {row.probability: row.amount for row in self.rows("percentiles") if row.basis == "discounted"}

    @cached_property
    def triangles(self) -> list[TriangleExhibit]:
        calendar, measures = self.run.calendar, group(self.rows("triangle_cells"), "measure")
        as_at = calendar.period_of(self.run.header.as_at)
        shown = [measure for measure in (_TRIANGLES if self.detailed else ["paid"]) if measure in measures]
        maps = [(measure, "year", at_year_ends(measures[measure], calendar, as_at)) for measure in shown]
        if self.detailed and calendar.grain != "year":
            full = [
                (measure, at_full_grain(measures[measure], calendar))
                for measure in shown
                if measure in _FULL_GRAIN
            ]
            maps += [
                (measure, calendar.grain, each)
                for measure, each in full
                if len(each.rows) <= _FULL_GRAIN_ORIGINS
            ]
        return [
            self._exhibit(measure, period, heat_map) for measure, period, heat_map in maps if heat_map.rows
        ]

    def sketches(self) -> list[Sketch]:
        labels = [year.label for year in self.years]
        cost = {
            "Paid to date": [year.paid for year in self.years],
            "Outstanding": [year.outstanding for year in self.years],
        }
        marks = {"Central estimate": self.items["central_estimate"], "Provision": self.items["provision"]}
        sketches: list[Sketch] = [
            partial(
                charts.stacked_bars,
                "Gross ultimate cost by origin year",
                "Origin year",
                labels,
                cost,
                self.money,
            ),
            partial(
                charts.distribution, "Distribution of the liability", self.percentiles, marks, self.money
            ),
        ]
        flows = self.by_year(
            self.run.rows("cash_flows") if self.name == TOTAL else self.rows("cash_flows"), "period_end"
        )
        if flows:
            yearly = {year: sum(row.amount for row in rows) for year, rows in flows.items()}
            sketches.append(partial(charts.payments_by_year, "Expected gross payments", yearly, self.money))
        for paid in self.triangles[:1]:
            heading = f"{paid.title} by origin year"
            sketches.append(partial(charts.development_curves, heading, paid.heat_map.rows, self.money))
        return sketches

    def _exhibit(self, measure: str, period: str, heat_map: HeatMap) -> TriangleExhibit:
        if measure in _COUNTS:
            return TriangleExhibit(_TRIANGLES[measure], "number", period, heat_map, number)
        money = Money.suited_to(10 * heat_map.largest, self.money.currency)
        return TriangleExhibit(_TRIANGLES[measure], money.label, period, heat_map, money)

    def by_year(self, rows: Sequence[Row], column: str) -> dict[str, list[Row]]:
        calendar, years = self.run.calendar, dict[str, list[Row]]()
        for day, own in sorted(group(rows, column).items()):
            years.setdefault(calendar.year_label(calendar.period_of(day)), []).extend(own)
        return years


def segments_of(run: StoredRun) -> list[Segment]:
    """Largest first."""
    estimates = [row for row in run.rows("estimates") if row.method == ADOPTED and row.segment != TOTAL]
    return [
        Segment(run, row.segment, f"segment-{position + 1}", position < run.settings.report.detailed_segments)
        for position, row in enumerate(sorted(estimates, key=lambda row: -row.outstanding))
    ]
