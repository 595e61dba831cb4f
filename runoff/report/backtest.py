"""The report's view of a back-test."""

from dataclasses import dataclass

from runoff.models.adopted import ADOPTED
from runoff.models.registry import title
from runoff.report.charts import BLUE, GREY, ORANGE, Chart, drawing
from runoff.results.backtest import stored_scores
from runoff.store.history import Row, StoredRun
from runoff.studies.backtest import MethodSummary, summarise, uniformities
from runoff.studies.percentiles import Uniformity

_SCORES_SHOWN = 300


@dataclass(frozen=True)
class BacktestView:
    summaries: list[MethodSummary]
    adopted: list[Row]
    """Its score at each date and segment, if there are few enough to list."""
    uniformities: dict[str, Uniformity]

    def chart(self) -> Chart:
        chart = Chart("Median absolute error by method")
        ranked = sorted(self.summaries, key=lambda summary: -summary.median_absolute_error)
        with drawing(
            chart, "Per cent of the amount paid later", "", height=0.8 + 0.22 * len(ranked), left=2.5
        ) as axes:
            colours = [ORANGE if summary.method == ADOPTED else BLUE for summary in ranked]
            axes.barh(
                range(len(ranked)), [100 * summary.median_absolute_error for summary in ranked], color=colours
            )
            axes.set_yticks(range(len(ranked)), [title(summary.method) for summary in ranked])
            axes.grid(visible=False, axis="y")
            axes.grid(visible=True, axis="x", color=GREY, alpha=0.2)
        return chart


def backtest_of(run: StoredRun) -> BacktestView:
    adopted = [row for row in run.rows("backtest_scores") if row.method == ADOPTED]
    scores = stored_scores(run)
    return BacktestView(
        summarise(scores), adopted if len(adopted) <= _SCORES_SHOWN else [], uniformities(scores)
    )
