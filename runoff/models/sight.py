"""Where a method cannot see what the rest of the data shows, and so leaves its weight to the others."""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.expected_cost import ExpectedCostFit
from runoff.models.fallback import case_estimates
from runoff.models.interface import Fit
from runoff.models.volumes import volumes
from runoff.settings.models import ModelSettings

# A method that expects less than this share of an origin's case estimates has missed a known large claim, and
# its weight there fades as this power of the shortfall.
_LEAST_COVER, _FADING = 0.6, 4
# That holds only where the case estimates are this share of the whole estimate. Smaller ones are often noise.
_MATERIAL = 0.1
# At this share, and with a method faded to this, they are taken for a large claim.
_MUCH, _MISSED = 1 / 3, 0.1
# The weight of a method whose total is further than this multiple from the middle method's fades too.
_FURTHEST, _FEWEST_TO_OUTVOTE, _LEAST_AGREEMENT = 3.0, 4, 1e-9


@dataclass(frozen=True, eq=False)
class Sight:
    shares: FloatArray
    """Method by origin, from 0 to 1."""
    large_claims: BoolArray
    """The origins whose case estimates are far beyond what some method expects, and much of the whole."""


def sight_of(experience: Experience, settings: ModelSettings, fits: dict[str, Fit]) -> Sight:
    paid, held = experience.paid, case_estimates(experience)
    outstanding = np.array([fit.project(experience).sum(axis=1) for fit in fits.values()])
    totals, most = outstanding.sum(axis=1), outstanding.max(axis=0)
    middle = float(np.median(totals))

    has_volume = np.array([_has_volume(fit, experience) for fit in fits.values()])
    alive = (most > 0) | np.any([triangle.latest > 0 for triangle in experience.triangles.values()], axis=0)
    blind = alive & ((paid.latest + outstanding <= 0) | ~has_volume)

    # Case estimates count only as far as some method expects them to be paid.
    believed = np.zeros(paid.origins) if held is None else np.minimum(held, most).clip(0)
    cover = _faded(outstanding, _LEAST_COVER * believed * (believed > _MATERIAL * middle))

    agreement, usual = np.ones(len(fits)), max(middle, float(believed.sum()))
    if len(fits) >= _FEWEST_TO_OUTVOTE and usual > 0:
        agreement = _faded(_FURTHEST * usual, totals) * _faded(_FURTHEST * totals, middle)
        # The user's own prior may rightly be far from all that the data suggests.
        agreement[[bool(settings.priors) and name.endswith("ferguson") for name in fits]] = 1.0
    return Sight(
        shares=~blind * cover * np.maximum(agreement, _LEAST_AGREEMENT)[:, None],
        large_claims=(believed > _MUCH * usual) & ((cover < _MISSED) & (paid.latest > 0)).any(axis=0),
    )


def _faded(amounts: FloatArray | float, least: FloatArray | float) -> FloatArray:
    """1 where the amount is enough, and falling quickly to 0 below that."""
    return np.asarray(np.where(np.greater(least, 0), ratio(amounts, least), 1.0).clip(0, 1) ** _FADING)


def _has_volume(fit: Fit, experience: Experience) -> BoolArray:
    """By origin. A fit that is rolled forward keeps its kind of volume, which a new origin may lack."""
    if isinstance(fit, ExpectedCostFit):
        return volumes(experience, fit.volume) > 0
    inner = [part for part in vars(fit).values() if isinstance(part, Fit)]
    return _has_volume(inner[0], experience) if inner else np.ones(experience.paid.origins, bool)
