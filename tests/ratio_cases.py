"""Small experiences for the tests of the ratio methods."""

import csv

import numpy as np

from runoff.experience import Experience
from runoff.models.registry import METHODS
from runoff.models.segment import fit_segment
from runoff.periods import Calendar
from runoff.settings.models import ModelSettings
from runoff.triangle import Triangle

YEARS = Calendar("year")
RATIO_METHODS = [name for name, method in METHODS.items() if not method.regression]

# Houltram (2003), Appendix C: the cumulative payments of his first Process 2 example.
HOULTRAM = [
    [8691, 25103, 38124, 52344, 62605, 68954, 78240, 80739, 83850, 87092],
    [12284, 27586, 45996, 55151, 62391, 66517, 71273, 73217, 77198],
    [12044, 37260, 46688, 63884, 72817, 76588, 80252, 83027],
    [7823, 22064, 31908, 43897, 55384, 56389, 57756],
    [9678, 31553, 48081, 71674, 87298, 110797],
    [8520, 20684, 54684, 68463, 79892],
    [14529, 56134, 77182, 97250],
    [10190, 28526, 42014],
    [14092, 37905],
    [9823],
]


def experience_of(paid, premium=None, exposure=None, **others):
    """Yearly origins from 2001, from ragged cumulative rows."""
    triangles = {
        name: Triangle.from_rows(rows, YEARS, 2001) for name, rows in {"paid": paid, **others}.items()
    }
    return Experience(
        "motor",
        triangles,
        earned_premium=None if premium is None else np.array(premium, float),
        exposure=None if exposure is None else np.array(exposure, float),
    )


def rows_following(factors, first_amounts):
    """A triangle that develops by exactly these factors."""
    pattern = np.cumprod([1, *factors])
    return [list(first * pattern[: len(first_amounts) - row]) for row, first in enumerate(first_amounts)]


def with_case_estimates(**others):
    """Houltram's payments, with case estimates that cover about 80% of what his chain ladder expects."""
    to_last = np.append(
        np.cumprod([2.931, 1.545, 1.321, 1.183, 1.114, 1.071, 1.031, 1.046, 1.039][::-1])[::-1], 1
    )
    rng = np.random.default_rng(1)
    incurred = [
        list(
            row
            + row[-1]
            * to_last[len(row) - 1]
            * (1.02 - 1 / to_last[: len(row)])
            * rng.uniform(0.7, 0.9, len(row))
        )
        for row in HOULTRAM
    ]
    return experience_of(HOULTRAM, [130_000] * 10, incurred=incurred, **others)


def published_rows(shared_data, name, segment=None, column="paid"):
    rows = {}
    with (shared_data / "triangles" / f"{name}.csv").open() as file:
        for cell in csv.DictReader(file):
            if segment in (None, cell["segment"]):
                rows.setdefault(cell["origin"], []).append(float(cell[column]) if cell[column] else None)
    return list(rows.values())


def valued(experience, **settings):
    return fit_segment(experience, ModelSettings.model_validate(settings), np.random.default_rng(0))


def outstanding(fit, experience):
    return fit.project(experience).sum(axis=1)


def simulated_totals(fit, experience, draws=20_000):
    return fit.simulate(experience, draws, np.random.default_rng(0)).sum(axis=(1, 2))
