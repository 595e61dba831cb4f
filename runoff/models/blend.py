"""The default weights of the adopted estimate.

    w(i, m)  is in proportion to  prior(m) x suitability(i, m) / (held-out error(m) + 0.02)^2

A development method's suitability is the share of the origin that is paid, and an expected-cost method's is
the share that is not: between the two, that is Benktander's (1976) credibility. The held-out error includes
noise that no method could predict, so a method gains on its prior only as far as it stands out of that noise.
"""

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.experience import Experience
from runoff.models.development import estimate_development, known_pairs
from runoff.models.fallback import case_estimates
from runoff.models.interface import DeclinedError, Fit
from runoff.models.registry import METHODS
from runoff.models.volumes import best_volume, volumes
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
    experience: Experience, settings: ModelSettings, fits: dict[str, Fit], errors: dict[str, float]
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
    sighted = weights * ~_blind(experience, settings, fits)
    weights = np.where(sighted.any(axis=0), sighted, weights)
    return dict(zip(fits, ratio(weights, weights.sum(axis=0)), strict=True))


def explanation(name: str, errors: dict[str, float]) -> str:
    method = METHODS[name]
    prior = f"Prior weight {method.prior:.3g}, applied {_SUITED_TO[method.suits]}."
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


def _blind(experience: Experience, settings: ModelSettings, fits: dict[str, Fit]) -> BoolArray:
    """Method by origin: where a method has nothing to work from, though the origin shows signs of life."""
    paid = experience.paid
    try:
        volume = settings.expected_cost.volume
        has_volume = volumes(experience, best_volume(experience) if volume == "auto" else volume) > 0
    except DeclinedError:
        has_volume = np.zeros(paid.origins, bool)
    alive = has_volume | np.any([triangle.latest > 0 for triangle in experience.triangles.values()], axis=0)
    blind, untrodden = [], _open_beyond_the_history(experience)
    for name, fit in fits.items():
        outstanding = fit.project(experience).sum(axis=1)
        blind.append(
            (paid.latest + outstanding <= 0)
            | (~has_volume & (METHODS[name].suits == "young"))
            | (untrodden & (np.abs(outstanding) <= 1e-9 * np.abs(paid.latest)))
        )
    return np.asarray(np.array(blind) & alive)


def _open_beyond_the_history(experience: Experience) -> BoolArray:
    """The origins that hold case estimates, and whose next step no origin with payments has taken."""
    paid, held = experience.paid, case_estimates(experience)
    taken = np.append((known_pairs(paid) & (paid.cumulative[:, :-1] > 0)).any(axis=0), False)
    return np.asarray(~taken[np.maximum(paid.age - 1, 0)] & (held is not None and held > 0))
