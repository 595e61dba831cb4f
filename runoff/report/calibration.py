"""The report's view of the calibration study, and the P-P plot that the back-test shares."""

from collections.abc import Mapping

import numpy as np

from runoff.models.adopted import ADOPTED
from runoff.models.registry import title
from runoff.report.charts import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION, Chart, drawing
from runoff.results.calibration import stored_trials
from runoff.store.history import StoredRun
from runoff.studies.calibration import MANY_MACK, Finding, findings
from runoff.studies.percentiles import Uniformity

_POINTS_DRAWN = 200


def method_title(method: str) -> str:
    return "Mack, on many more histories" if method == MANY_MACK else title(method)


def findings_of(run: StoredRun) -> list[Finding]:
    return findings(stored_trials(run))


def process_plot(found: list[Finding]) -> Chart:
    methods = {each.method: each.uniformity for each in found if each.method != MANY_MACK}
    return pp_plot(f"Process {found[0].process}: where outcomes fell", methods)


def pp_plot(heading: str, methods: Mapping[str, Uniformity]) -> Chart:
    """A right distribution follows the diagonal, within the band of the Kolmogorov-Smirnov test."""
    chart = Chart(heading)
    with drawing(chart, "Expected percentile", "Percentile of the outcome", height=3.8) as axes:
        band = max(found.critical_distance for found in methods.values())
        axes.fill_between(
            [0, 100], [-band, 100 - band], [band, 100 + band], color=GREY, alpha=0.12, linewidth=0
        )
        axes.plot([0, 100], [0, 100], color=GREY, linewidth=0.8)
        ordered = sorted(methods, key=lambda method: (method != ADOPTED, method))
        for method, colour in zip(ordered, (ORANGE, BLUE, GREEN, SKY, VERMILION), strict=False):
            found = 100 * np.array(methods[method].percentiles)
            expected, step = np.linspace(0, 100, len(found) + 2)[1:-1], -(-len(found) // _POINTS_DRAWN)
            axes.plot(
                expected[::step],
                found[::step],
                color=colour,
                label=title(method),
                linewidth=2.2 if method == ADOPTED else 1.1,
                marker="." if len(found) < 30 else "",
            )
        axes.set(xlim=(0, 100), ylim=(0, 100))
        axes.legend(loc="upper left", fontsize=8)
    return chart
