"""The size of each origin, for the methods that expect a cost in proportion to it."""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import estimate_development
from runoff.models.interface import DeclinedError
from runoff.settings.models import Volume
from runoff.triangle import Triangle

_PREFERENCE: tuple[Volume, ...] = ("premium", "exposure", "claims")
# However steady the past, an origin's true number of claims is taken to differ from the year before by this.
_LEAST_DRIFT = 0.05


def volumes(experience: Experience, volume: Volume) -> FloatArray:
    """By origin, and never negative."""
    if volume == "claims":
        reported = experience.triangles.get("reported")
        values = None if reported is None else _ultimate_claims(reported)
    else:
        values = experience.earned_premium if volume == "premium" else experience.exposure
    if values is None or not (values > 0).any():
        raise DeclinedError(f"The data has no {'claim counts' if volume == 'claims' else volume}.")
    return np.maximum(values, 0.0)


def best_volume(experience: Experience) -> Volume:
    """The volume that covers most of the origins with payments to come; the most preferred of equals."""
    covered = _origins_covered(experience)
    return max(covered, key=lambda volume: covered[volume])


def preferred_volume(experience: Experience) -> Volume:
    """The most preferred that the data has at all."""
    return next(iter(_origins_covered(experience)))


def _origins_covered(experience: Experience) -> dict[Volume, int]:
    developing = experience.paid.future().any(axis=1)
    covered: dict[Volume, int] = {}
    for volume in _PREFERENCE:
        try:
            covered[volume] = int((volumes(experience, volume) > 0)[developing].sum())
        except DeclinedError:
            continue
    if not covered:
        raise DeclinedError("The data has no premium, exposure or claim counts.")
    return covered


def _ultimate_claims(reported: Triangle) -> FloatArray:
    """Reported claims, with the unreported from a credibility mix of the origin and the year before it.

    A young origin's few reports are mostly Poisson noise. Its credibility is n / (n + 1 / drift^2), where n
    is the number expected by now and drift is how far origins have strayed from the year before them.
    """
    developed = estimate_development(reported).developed(reported)[np.maximum(reported.age - 1, 0)]
    own, year = reported.latest / developed, reported.calendar.periods_a_year
    before = np.array([own[max(row - year, 0) : max(row, 1)].mean() for row in range(reported.origins)])
    expected = np.maximum(before * developed, 0.0)
    beyond_noise = ((reported.latest - expected) ** 2 - expected).sum()
    drift_squared = max(float(ratio(beyond_noise, (expected**2).sum())), _LEAST_DRIFT**2)
    credibility = expected / (expected + 1 / drift_squared)
    # With nothing to compare, or no claim where five were due, the origin speaks for itself.
    credibility[(expected == 0) | ((reported.latest == 0) & (expected > 5))] = 1
    level = credibility * own + (1 - credibility) * before
    return np.where(reported.age > 0, reported.latest + (1 - developed) * level, 0.0)
