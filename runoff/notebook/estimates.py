"""A method, or the adopted blend, fitted to one segment's triangles."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from runoff.errors import InputError
from runoff.liability.economy import Economy
from runoff.models.adopted import ADOPTED
from runoff.models.fitting import Fitter
from runoff.models.interface import StandardErrors
from runoff.models.judgement import departures
from runoff.models.registry import METHODS, title
from runoff.models.segment import SegmentFits, fit_segment
from runoff.notebook.triangles import Triangles, origin_labels
from runoff.randomness import stream
from runoff.risk.bootstrap import errors_of, origin_draws
from runoff.risk.segment import SegmentRisk, simulate_segment
from runoff.settings.root import Settings
from runoff.settings.section import unknown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from runoff.arrays import FloatArray


def fit(triangles: Triangles, method: str = ADOPTED, settings: str = "") -> "Estimate":
    """Fit one method by name, or by default the blend that a valuation would adopt.

    `settings` is text in the form of runoff.toml. Raises `DeclinedError` if the data cannot support a method.
    """
    if not isinstance(triangles, Triangles):
        raise InputError("fit takes Triangles. Build them with Triangles.from_long or Triangles.from_wide.")
    if method != ADOPTED and method not in METHODS:
        raise InputError(f"That is an {unknown('method', method, [ADOPTED, *METHODS])}")
    chosen, experience = Settings.from_toml(settings), triangles._experience
    if chosen.segments and experience.segment not in chosen.segments:
        chosen.require_segments([experience.segment])
    own = chosen.for_segment(experience.segment)
    if method == ADOPTED:
        blend = fit_segment(experience, own, stream(chosen.simulation.seed, "fit", experience.segment))
        return Estimate(method, replace(blend, fits={ADOPTED: blend.fits[ADOPTED]}), chosen)
    departures(experience, own)  # refuses a judgement that matches nothing
    return Estimate(
        method, SegmentFits(experience, {method: Fitter(experience, own).fit(method)}, {}), chosen
    )


class Estimate:
    """Future gross payments, undiscounted and in the money of the day. `fit` makes one."""

    def __init__(self, method: str, fitted: SegmentFits, settings: Settings) -> None:
        self._method, self._fitted, self._settings = method, fitted, settings
        self._experience, self._fit = fitted.experience, fitted.fits[method]
        self._flows = self._fit.project(self._experience)

    @property
    def outstanding(self) -> float:
        return float(self._flows.sum())

    @property
    def standard_error(self) -> float:
        """Of the outstanding amount: by formula if the method has one, or else from its simulation."""
        return self._errors.total

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on assumptions that fail."""
        return self._fit.diagnostics.warnings

    def summary(self) -> pd.DataFrame:
        """Paid, outstanding, ultimate and standard error by origin, with a last row `total`."""
        paid, outstanding = self._experience.paid, self._flows.sum(axis=1)
        amounts = {"paid": paid.latest, "outstanding": outstanding, "ultimate": paid.latest + outstanding}
        table = pd.DataFrame(amounts | {"standard_error": self._errors.by_origin}, origin_labels(paid))
        table.loc["total"] = [*(column.sum() for column in amounts.values()), self._errors.total]
        return table

    def cash_flows(self) -> pd.DataFrame:
        """Expected payments, origin by future period."""
        paid = self._experience.paid
        periods = [
            paid.calendar.label(paid.as_at_period + 1 + ahead) for ahead in range(self._flows.shape[1])
        ]
        return pd.DataFrame(self._flows, origin_labels(paid), pd.Index(periods, name="period"), copy=True)

    def simulate(self) -> pd.Series:
        """Draws of the outstanding amount, as many and from the seed that the settings give.

        One method's have its process and parameter error. The blend's have every source, as in a valuation.
        """
        adopted = self._method == ADOPTED
        draws = self._risk.distribution.draws["undiscounted"] if adopted else self._draws.sum(axis=1)
        return pd.Series(draws, name="outstanding", copy=True)

    def plot(self, axes: "Axes | None" = None) -> "Axes":
        """Paid and outstanding by origin, with one standard error either side of the ultimate."""
        from matplotlib import pyplot

        from runoff.report.charts import BLUE, GREY, ORANGE, label_some

        axes = axes or pyplot.subplots(layout="constrained")[1]
        table = self.summary().iloc[:-1]
        places = np.arange(len(table))
        axes.bar(places, table["paid"], color=BLUE, label="Paid to date")
        axes.bar(places, table["outstanding"], bottom=table["paid"], color=ORANGE, label="Outstanding")
        axes.errorbar(
            places, table["ultimate"], table["standard_error"], fmt="none", color=GREY, label="Standard error"
        )
        label_some(axes, list(table.index), 7)
        axes.yaxis.set_major_formatter("{x:,.12g}")
        axes.set(title=title(self._method), xlabel="Origin", ylabel="Ultimate cost")
        axes.legend()
        return axes

    def __repr__(self) -> str:
        return f"<Estimate by {self._method}: {self.outstanding:,.0f} outstanding>"

    @cached_property
    def _errors(self) -> StandardErrors:
        if self._method == ADOPTED:
            return self._risk.estimates[ADOPTED].errors
        return self._fit.standard_errors(self._experience) or errors_of(self._draws)

    @cached_property
    def _risk(self) -> SegmentRisk:
        own = self._settings.for_segment(self._experience.segment)
        return simulate_segment(self._fitted, Economy(), own, self._settings.simulation)

    @cached_property
    def _draws(self) -> "FloatArray":
        simulation = self._settings.simulation
        rng = stream(simulation.seed, "simulate", self._experience.segment, self._method)
        return origin_draws(self._fit, self._experience, simulation.draws, rng)
