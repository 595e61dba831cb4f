"""The report's view of the valuation frequency study."""

import json
from dataclasses import dataclass

from matplotlib.ticker import MaxNLocator

from runoff.report.charts import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION, Chart, drawing
from runoff.results.frequency import stored_results
from runoff.store.history import Row, StoredRun
from runoff.studies.frequency import published
from runoff.studies.frequency.environments import ENVIRONMENTS
from runoff.studies.frequency.experiment import PAYMENT, PORTFOLIOS, VARIANTS, Case, Results, Variant
from runoff.studies.frequency.own_model import Recommendation, recommend

_LINES = dict(
    zip(
        VARIANTS,
        [
            (GREY, ":"),
            ("black", "-"),
            (SKY, "--"),
            (BLUE, "--"),
            (ORANGE, "-."),
            (VERMILION, "-."),
            (GREEN, "-"),
        ],
        strict=True,
    )
)


@dataclass(frozen=True)
class FrequencyView:
    study: Row
    results: Results
    environments = ENVIRONMENTS
    variants = VARIANTS

    @property
    def portfolios(self) -> dict[str, str]:
        if self.study.segment is not None:
            return {self.study.segment: self.study.segment}
        return {name: portfolio.title for name, portfolio in PORTFOLIOS.items()}

    @property
    def recommendation(self) -> Recommendation | None:
        return None if self.study.segment is None else recommend(self.results)

    @property
    def recommended_settings(self) -> str:
        keys = VARIANTS[recommend(self.results).strategy].keys
        table = f"[segments.{json.dumps(self.study.segment, ensure_ascii=False)}.cycle]"
        return "\n".join([table, *(f"{key} = {json.dumps(value)}" for key, value in keys.items())])

    @property
    def comparisons(self) -> list[published.Comparison]:
        return published.comparisons(self.results) if self.study.segment is None else []

    @property
    def conclusions(self) -> dict[str, bool]:
        return published.conclusions(self.results) if self.study.segment is None else {}

    def rows(self, portfolio: str, inflation: str) -> list[tuple[Variant, list[Case]]]:
        """Each strategy that was run, with its case in each environment."""
        rows = [
            (variant, [Case(portfolio, inflation, environment, name) for environment in ENVIRONMENTS])
            for name, variant in VARIANTS.items()
        ]
        return [(variant, cases) for variant, cases in rows if cases[0] in self.results.rmsep]

    def charts(self, portfolio: str) -> list[Chart]:
        charts = []
        for position, environment in enumerate(ENVIRONMENTS.values()):
            charts.append(Chart(environment.title))
            with drawing(
                charts[-1], "Periods since the full valuation", "RMSEP (%)", left=0.7, right=1.9
            ) as axes:
                for variant, cases in self.rows(portfolio, PAYMENT):
                    colour, style = _LINES[cases[position].strategy]
                    errors = [100 * error for error in self.results.rmsep[cases[position]]]
                    axes.plot(errors, color=colour, linestyle=style, label=variant.title)
                axes.xaxis.set_major_locator(MaxNLocator(integer=True))
                axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8)
        return charts


def frequency_of(run: StoredRun) -> FrequencyView:
    return FrequencyView(run.rows("frequency_studies")[0], stored_results(run))
