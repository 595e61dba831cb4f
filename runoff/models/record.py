"""Each method's record: refit it without the latest diagonals, and see how well it predicts them."""

from statistics import fmean

import numpy as np

from runoff.arrays import BoolArray, FloatArray
from runoff.experience import Experience
from runoff.models.fitting import Fitter
from runoff.models.memory import as_it_stood
from runoff.triangle import Triangle

_YEARS_HELD_OUT = (1, 2)
_LEAST_PERIODS_KEPT = 4


def paid_since(earlier: Triangle, later: Triangle, developments: int) -> tuple[FloatArray, BoolArray]:
    """What each of the earlier origins has paid since, up to a development period, and in which periods.

    The mask is origin by period after the earlier date, as a projection is.
    """
    rows, elapsed = np.arange(earlier.origins), earlier.origins - np.arange(earlier.origins)
    known = later.known[rows, :developments]
    reached = (known * np.arange(1, known.shape[1] + 1)).max(axis=1)
    seen = (earlier.age > 0) & (reached > np.maximum(earlier.age, elapsed))
    amounts = np.where(seen, later.cumulative[rows, reached - 1] - earlier.latest, 0.0)
    periods = np.arange(max(later.origins - earlier.origins, 1))
    return amounts, seen[:, None] & (periods < (reached - elapsed)[:, None])


def within(flows: FloatArray, periods: BoolArray) -> FloatArray:
    """Each origin's cash flows in the chosen periods."""
    width = min(flows.shape[-1], periods.shape[-1])
    return np.asarray((flows[..., :width] * periods[:, :width]).sum(axis=-1))


def held_out_errors(fitter: Fitter, names: list[str], scored: BoolArray) -> dict[str, float]:
    """The `scored` origins' absolute errors over the payments held out; nothing if the history is too short.

    A method that declines at an earlier date takes the others' average there. The refits stop at their own
    last development period and ignore today's judgements, which were made knowing the answer.
    """
    paid = fitter.experience.paid
    settings = fitter.settings.without_judgement().model_copy(update={"tail": "none"})
    scores = []
    for years in _YEARS_HELD_OUT:
        held = years * paid.calendar.periods_a_year
        if paid.origins - held >= _LEAST_PERIODS_KEPT:
            earlier = as_it_stood(fitter.experience, paid.as_at_period - held)
            errors = _errors(
                Fitter(earlier, settings, fitter.regressions, diagnosed=False),
                fitter.experience,
                names,
                scored,
            )
            if errors:
                scores.append([errors.get(name, fmean(errors.values())) for name in names])
    return dict(zip(names, map(float, np.mean(scores, axis=0)), strict=True)) if scores else {}


def _errors(fitter: Fitter, later: Experience, names: list[str], scored: BoolArray) -> dict[str, float]:
    earlier = fitter.experience
    actual, periods = paid_since(earlier.paid, later.paid, earlier.paid.developments)
    actual, periods = actual * scored[: len(actual)], periods & scored[: len(actual), None]
    if not actual.any():
        return {}
    return {
        name: float(np.abs(within(fit.project(earlier), periods) - actual).sum() / np.abs(actual).sum())
        for name, fit in fitter.completed_fits(names).items()
    }
