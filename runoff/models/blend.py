"""The default weights of the adopted estimate.

    w(i, m)  is in proportion to  prior(m) x suitability(i, m) x sight(i, m) / (held-out error(m) + 0.02)^2

A development method's suitability is the share of the origin that is paid, and an expected-cost method's is
the share that is not: between the two, that is Benktander's (1976) credibility. The held-out error includes
noise that no method could predict, so a method gains on its prior only as far as it stands out of that noise.
"""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import estimate_development
from runoff.models.interface import DeclinedError, Fit
from runoff.models.registry import METHODS
from runoff.settings.models import ModelSettings
from runoff.triangle import Triangle

# Keeps one lucky year in a very smooth triangle from deciding the blend.
_LEAST_ERROR = 0.02
_LEAST_SUITABILITY = 0.02
_SUITED_TO = {"mature": "most where most is paid", "young": "most where least is paid", "all": "at every age"}


def blended_methods(settings: ModelSettings, fitted: list[str]) -> list[str]:
    """A list in the settings is blended whole. Otherwise near-duplicates serve only as a last resort."""
    if settings.methods != "auto":
        return fitted
    has_prior = bool(settings.priors)
    chosen = [
        name for name in fitted if METHODS[name].blended or (has_prior and METHODS[name].suits == "young")
    ]
    return chosen or fitted


def blend_weights(
    experience: Experience, fits: dict[str, Fit], errors: dict[str, float], sight: FloatArray
) -> dict[str, FloatArray]:
    """By method, then origin. Each origin's add up to 1."""
    paid_share = np.clip(_maturity(experience.paid), _LEAST_SUITABILITY, 1 - _LEAST_SUITABILITY)
    suitability = {"mature": paid_share, "young": 1 - paid_share, "all": np.ones(len(paid_share))}
    weights = np.array(
        [
            METHODS[name].prior
            * suitability[METHODS[name].suits]
            / (errors.get(name, 1.0) + _LEAST_ERROR) ** 2
            for name in fits
        ]
    )
    sighted = weights * sight
    weights = np.where(sighted.any(axis=0), sighted, weights)
    return dict(zip(fits, ratio(weights, weights.sum(axis=0)), strict=True))


def explanation(name: str, errors: dict[str, float], origins_cut: int) -> str:
    method = METHODS[name]
    prior = f"Prior weight {method.prior:.3g}, applied {_SUITED_TO[method.suits]}."
    if origins_cut:
        prior += (
            f" It is cut in {origins_cut} of the origins, for want of data, for missing their case estimates "
            "or for being far from the other methods."
        )
    if name not in errors:
        return f"{prior} The history is too short to give it a record."
    return (
        f"{prior} It missed the held-out payments by {errors[name]:.1%}, origin by origin; "
        f"the best method missed by {min(errors.values()):.1%}."
    )


def _maturity(paid: Triangle) -> FloatArray:
    """The share of each origin that is paid, or with no pattern the share of the triangle that it spans."""
    try:
        return estimate_development(paid).developed(paid)[np.maximum(paid.age - 1, 0)]
    except DeclinedError:
        return paid.age / paid.developments
