"""Indexation to current values, and back to the money of the day.

Payments are divided by the index before a fit, so a trend that the fit finds is superimposed inflation
alone. Forecasts are multiplied by the index, continued at the assumed rate. Nothing is counted twice.
"""

import numpy as np

from runoff.arrays import FloatArray, IntArray
from runoff.experience import Experience
from runoff.models.glm.design import Cells
from runoff.models.glm.sub_model import SubModel
from runoff.models.interface import DeclinedError, Record
from runoff.settings.glm import GlmSettings, RatePath

YEARS_AVERAGED = 5
HIGHEST_PLAUSIBLE_RATE = 0.25


class Indexation(Record):
    base_period: int
    """Current values are those at the end of this period."""
    uses_index: bool
    future_rates: tuple[float, ...]
    """Economic inflation in each future year; the last continues."""
    superimposed_rates: tuple[float, ...] = (0.0,)
    """The user's path, if any. An estimated trend is part of the sub-model."""

    def factors(self, experience: Experience) -> FloatArray:
        """What turns current values into the money of the day, in the middle of each cell of the grid."""
        paid, periods_a_year = experience.paid, experience.calendar.periods_a_year
        periods = paid.origins + paid.developments - 1
        base = int(np.clip(self.base_period - paid.first_origin, 0, paid.origins - 1))
        ahead = np.arange(periods) - base
        growth = _growth(self.future_rates, ahead, periods_a_year)
        if self.uses_index and experience.inflation is not None and paid.origins > 1:
            past = np.diff(np.log(experience.inflation))
            growth[: paid.origins] = np.concatenate([past[:1], past])
        ends = growth.cumsum()
        superimposed = _growth(self.superimposed_rates, ahead, periods_a_year) * (ahead > 0)
        return np.asarray(np.exp(ends - ends[base] - growth / 2 + superimposed.cumsum())[paid.diagonal])


def _growth(annual_rates: tuple[float, ...], ahead: IntArray, periods_a_year: int) -> FloatArray:
    year = np.clip((ahead - 1) // periods_a_year, 0, len(annual_rates) - 1)
    return np.asarray(np.log1p(annual_rates)[year] / periods_a_year)


def _path(rates: RatePath) -> tuple[float, ...]:
    return rates if isinstance(rates, tuple) else (rates,)


def _in_words(rates: tuple[float, ...]) -> str:
    return ", then ".join(f"{rate:.1%}" for rate in rates) + " a year"


def fit_indexation(experience: Experience, settings: GlmSettings) -> tuple[Indexation, str]:
    """The indexation, and a sentence that states its assumption."""
    index, periods_a_year = experience.inflation, experience.calendar.periods_a_year
    if index is not None and not (np.isfinite(index) & (index > 0)).all():
        raise DeclinedError("The inflation index is not positive in every period.")
    past = "Payments are indexed to current values."
    if settings.future_inflation is not None:
        rates = _path(settings.future_inflation)
        if index is None:
            past = f"With no inflation table, past economic inflation is taken as {rates[0]:.1%} a year."
        note = f"{past} Future economic inflation is set at {_in_words(rates)}: {settings.reason}"
    elif index is not None and len(index) > 1:
        span = min(YEARS_AVERAGED * periods_a_year, len(index) - 1)
        rates = (float((index[-1] / index[-1 - span]) ** (periods_a_year / span) - 1),)
        note = f"{past} Future economic inflation is {_in_words(rates)}, the index's recent average."
    else:
        rates = (0.0,)
        note = "There is no inflation table, so any trend by payment period includes economic inflation."
    chosen = settings.superimposed_inflation
    indexation = Indexation(
        base_period=experience.paid.as_at_period,
        uses_index=index is not None,
        future_rates=rates,
        superimposed_rates=(0.0,) if chosen is None else _path(chosen),
    )
    return indexation, note


class Trend(Record):
    """Superimposed inflation at the as-at date, a year, and what is assumed of it afterwards."""

    rate: float
    standard_error: float
    damping: float
    note: str
    warnings: tuple[str, ...] = ()

    def applied_to(self, model: SubModel) -> SubModel:
        timeline = model.timeline.model_copy(update={"damping": self.damping})
        return model.model_copy(update={"timeline": timeline})


def superimposed_trend(model: SubModel, cells: Cells, periods_a_year: int, settings: GlmSettings) -> Trend:
    """Read the slope by payment period off the latest diagonal of `cells`, and choose its future path."""
    latest = cells.where(cells.trend_time == cells.trend_time.max())
    step = Cells(latest.variables, latest.trend_time + 1).design(model.terms) - latest.design(model.terms)
    contrast = periods_a_year * np.average(step, axis=0, weights=model.rates(latest) + 1e-300)
    rate = float(np.expm1(np.clip(contrast @ model.coefficients, -5, 5)))
    error = (1 + rate) * float(np.sqrt(max(float(contrast @ model.covariance @ contrast), 0)))

    found = f"Superimposed inflation in {model.name} is {rate:.1%} a year (standard error {error:.1%})"
    if not step.any():
        found = f"The form for {model.name} has no superimposed inflation at the as-at date"
    damping, warnings = settings.superimposed_damping, []
    if settings.superimposed_inflation is not None:
        path = _in_words(_path(settings.superimposed_inflation))
        damping, note = 0.0, f"{found}; its future path is set at {path}: {settings.reason}"
    elif not step.any():
        note = f"{found}, and none is projected."
    elif rate < 0:
        # Houltram's example 11: a fall that arose by chance, continued, halved the estimate.
        damping, note = 0.0, f"{found}; a fall is not projected, so the level is held."
    else:
        because = f" Reason: {settings.reason}" if settings.reason else ""
        note = f"{found}; each future year keeps {damping:.0%} of the year before's rate.{because}"
        if rate > HIGHEST_PLAUSIBLE_RATE:
            warnings.append(f"{found}, which is too high to project unreviewed. Set superimposed_inflation.")
    return Trend(rate=rate, standard_error=error, damping=damping, note=note, warnings=tuple(warnings))
