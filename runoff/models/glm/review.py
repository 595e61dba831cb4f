"""What every regression method does last: refuse an absurd forecast, and write its diagnostics."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from runoff.arrays import ratio
from runoff.experience import Experience
from runoff.models.glm.claim_numbers import SETTLED_ONLY, holds_only_settled_claims
from runoff.models.glm.payments import ALL_TYPES, Payments
from runoff.models.glm.sub_model import SubModel
from runoff.models.interface import DeclinedError, Diagnostics, Fit, FittedCells

LARGEST_MULTIPLE_OF_PAID = 15
LARGEST_STANDARD_SCORE = 3.0

AnyFit = TypeVar("AnyFit", bound=Fit)


def reviewed(
    fit: AnyFit,
    experience: Experience,
    parameters: int,
    statistics: Mapping[str, float],
    notes: Sequence[str],
    warnings: Sequence[str] = (),
) -> AnyFit:
    outstanding, paid = fit.project(experience).sum(), np.abs(experience.paid.latest).sum()
    if not outstanding <= LARGEST_MULTIPLE_OF_PAID * paid:
        raise DeclinedError(
            f"The forecast is over {LARGEST_MULTIPLE_OF_PAID} times all that has been paid: "
            "the data is too thin to support it."
        )
    cells = fit.fitted(experience)
    if cells is None or not cells.used.any():
        raise DeclinedError("No past cell has an expected payment.")
    variance = cells.variance[cells.used]
    # Quasi-likelihoods of different errors cannot be compared, so all use the normal pseudo-likelihood.
    misfit = np.sum(
        (cells.actual - cells.expected)[cells.used] ** 2 / variance + np.log(2 * np.pi * variance)
    )
    criteria = {
        "aic": float(misfit + 2 * parameters),
        "bic": float(misfit + np.log(len(variance)) * parameters),
        "parameters": parameters,
        "cells": len(variance),
    }
    diagnostics = Diagnostics(
        statistics={**criteria, **statistics},
        notes=tuple(notes),
        warnings=(*warnings, *_latest_year_warnings(cells, experience)),
    )
    return fit.model_copy(update={"diagnostics": diagnostics})


def reviewed_with_payments(
    fit: AnyFit,
    experience: Experience,
    payments: Payments,
    counts: Sequence[SubModel] = (),
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> AnyFit:
    """Review a fit that is made of `payments` and the sub-models of the `counts` behind it."""
    all_notes, all_warnings = [*notes, *payments.notes], list(warnings)
    statistics = {"future_inflation": payments.indexation.future_rates[0]}
    for kind, part in payments.types.items():
        suffix = "" if kind == ALL_TYPES else f" ({kind})"
        statistics[f"dispersion{suffix}"] = part.model.dispersion
        statistics[f"superimposed_inflation{suffix}"] = part.trend.rate
        all_notes += [part.model.note, part.trend.note]
        all_warnings += [*part.model.warnings, *part.trend.warnings]
        if part.loading > 1.0005:
            all_notes.append(
                f"Payments{suffix} in cells with no claims add a loading of {part.loading - 1:.1%}."
            )
    if counts and holds_only_settled_claims(experience):
        all_warnings.append(SETTLED_ONLY)
    for model in counts:
        all_warnings += model.warnings
    parameters = sum(len(part.model.terms) for part in payments.types.values())
    return reviewed(fit, experience, parameters, statistics, all_notes, all_warnings)


def _latest_year_warnings(cells: FittedCells, experience: Experience) -> list[str]:
    paid = experience.paid
    latest = cells.used & (paid.diagonal >= paid.origins - paid.calendar.periods_a_year)
    actual, expected = cells.actual[latest].sum(), cells.expected[latest].sum()
    score = float(ratio(actual - expected, np.sqrt(cells.variance[latest].sum())))
    if abs(score) < LARGEST_STANDARD_SCORE or abs(actual - expected) < 0.01 * expected:
        return []
    return [
        f"Payments in the latest year are {actual / expected:.0%} of those fitted ({score:+.1f} standard "
        "deviations): the model misses a change by payment period."
    ]
