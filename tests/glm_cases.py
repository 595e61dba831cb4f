"""Experiences simulated from the regression methods' own equations, so that the truth is known."""

from dataclasses import replace

import numpy as np

from runoff.experience import Experience
from runoff.models.glm.cross_classified import GammaGlm, OdpGlm
from runoff.models.glm.general import GeneralGlm
from runoff.models.glm.ppac import Ppac
from runoff.models.glm.ppcf import Ppcf
from runoff.models.glm.ppci import Ppci
from runoff.models.glm.ptf import Ptf
from runoff.models.glm.separation import Separation
from runoff.periods import Calendar
from runoff.settings.glm import GlmSettings
from runoff.triangle import Triangle

MODELS = [OdpGlm, GammaGlm, GeneralGlm, Ppci, Ppcf, Ppac, Separation, Ptf]
QUARTERS = Calendar("quarter")
SIZE = 24
FIRST = 2010 * 4
ACCIDENT, DEVELOPMENT = np.mgrid[1 : SIZE + 1, 1 : SIZE + 1]
PAYMENT = ACCIDENT + DEVELOPMENT - 1
PAST = PAYMENT <= SIZE
HOERL = np.exp(4 + 1.5 * np.log(DEVELOPMENT) - 0.3 * DEVELOPMENT)
CLAIMS = 2000
REPORTING = 0.6 * 0.4 ** (DEVELOPMENT - 1.0)


def triangle(values):
    return Triangle(QUARTERS, FIRST, np.where(PAST, values, 0.0), PAST)


def quarterly(payments, exposure=None, **counts):
    """From incremental payments, and counts as their triangles hold them."""
    triangles = {name: triangle(values) for name, values in counts.items()}
    return Experience("motor", {"paid": triangle(payments.cumsum(axis=1)), **triangles}, exposure=exposure)


def per_unit(payments):
    return quarterly(payments, exposure=np.ones(SIZE))


def noisy(mean, dispersion, power=1.0, seed=0):
    """Gamma amounts with variance dispersion x mean^power."""
    scale = dispersion * np.maximum(mean, 1e-12) ** (power - 1)
    return np.random.default_rng(seed).gamma(mean / scale, scale)


def counts(seed=0, finalisation_rate=None):
    """Reports; finalisations with logit -2 + 0.3 log(development); active claims with 60% continuance."""
    rng = np.random.default_rng(seed)
    reported = rng.poisson(CLAIMS * REPORTING).cumsum(axis=1)
    if finalisation_rate is None:
        finalisation_rate = 1 / (1 + np.exp(2 - 0.3 * np.log(DEVELOPMENT)))
    finalised, active, continuing = np.zeros((3, SIZE, SIZE + 1), dtype=int)
    for column in range(SIZE):
        closed = rng.binomial(reported[:, column] - finalised[:, column], finalisation_rate[:, column])
        finalised[:, column + 1] = finalised[:, column] + closed
        continuing[:, column + 1] = rng.binomial(active[:, column], 0.6)
        new = rng.poisson(0.1 * reported[:, -1] * np.exp(-0.15 * column))
        active[:, column + 1] = continuing[:, column + 1] + new
    return {
        "reported": reported,
        "finalised": finalised[:, 1:],
        "active": active[:, 1:],
        "continuing": continuing[:, 1:],
    }


def portfolio(growth=0.0):
    """Every count, and payments per claim incurred that grow by `growth` a year in logarithms."""
    numbers = counts()
    mean = numbers["reported"][:, -1:] * HOERL * np.exp(growth * PAYMENT / 4)
    return quarterly(noisy(mean, 300), np.full(SIZE, 1e4), **numbers)


def with_index(experience, growth):
    return replace(experience, inflation=100 * np.exp(growth * np.arange(1, SIZE + 1) / 4))


def fit(model, experience, **settings):
    return model(GlmSettings.model_validate(settings)).fit(experience)


def total(model, experience, **settings):
    return fit(model, experience, **settings).project(experience).sum()


def only_model(fitted):
    (part,) = fitted.payments.types.values()
    return part.model


def assert_recovers(model, truth):
    """Each true coefficient is within 3.5 standard errors, and those are small enough to mean something."""
    errors = dict(zip(model.terms, np.sqrt(model.covariance.diagonal()), strict=True))
    estimates = dict(zip(model.terms, model.coefficients, strict=True))
    assert estimates.keys() == truth.keys()
    for term, value in truth.items():
        assert abs(estimates[term] - value) < 3.5 * errors[term], term
        assert errors[term] < 0.2 * abs(value), term
