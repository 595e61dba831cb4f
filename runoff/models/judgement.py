"""The judgements in a segment's settings: that each matches the data, and the settings without each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray
from runoff.errors import InputError
from runoff.experience import Experience
from runoff.models.development import FactorRule, estimate_development, known_pairs
from runoff.models.interface import Record
from runoff.models.selection import rows_between, rows_in
from runoff.settings.judgement import (
    Adjustment,
    Averaging,
    Exclusion,
    OriginRange,
    Prior,
    SelectedFactor,
    TailChoice,
    Weighting,
)
from runoff.settings.models import ModelSettings, without_inflation_judgement

Listed = Averaging | Exclusion | SelectedFactor | Prior | Weighting | Adjustment
_LISTS = ("averaging", "exclusions", "selected_factors", "priors", "weights", "adjustments")


class JudgementEffect(Record):
    setting: str
    """The key in the settings, such as `exclusions`."""
    description: str
    reason: str
    effect: float
    """The adopted outstanding, less what it would be without this judgement but with all the others."""
    method_effects: dict[str, float] = {}
    """The same for each other method that it moves."""
    warning: str | None = None


@dataclass(frozen=True)
class Departure:
    setting: str
    description: str
    reason: str
    without: ModelSettings
    warning: str | None = None


def departures(experience: Experience, settings: ModelSettings) -> list[Departure]:
    """Every judgement. One that matches nothing in the data is an `InputError`."""
    try:
        return [*_listed(experience, settings), *_single(experience, settings)]
    except InputError as error:
        raise InputError(f"Segment {experience.segment!r}: {error}") from None


def _listed(experience: Experience, settings: ModelSettings) -> Iterator[Departure]:
    for key in _LISTS:
        choices: tuple[Listed, ...] = getattr(settings, key)
        for number, choice in enumerate(choices):
            description = _described(choice)
            if mismatch := _mismatch(choice, experience):
                raise InputError(
                    f"entry {number + 1} of {key} ({description}) matches no cell: {mismatch}. "
                    "Correct it or remove it."
                )
            without = settings.model_copy(update={key: choices[:number] + choices[number + 1 :]})
            warning = _outlier_warning(choice, experience) if isinstance(choice, Exclusion) else None
            yield Departure(key, description[0].upper() + description[1:], choice.reason, without, warning)


def _single(experience: Experience, settings: ModelSettings) -> Iterator[Departure]:
    tail, glm = settings.tail, settings.glm
    if isinstance(tail, TailChoice):
        if tail.fit_from > max(experience.paid.developments - 2, 1):
            raise InputError(
                f"the tail's fit_from is {tail.fit_from}, which leaves fewer than two factors in a triangle "
                f"of {experience.paid.developments} development periods. Lower it."
            )
        curve = f"by the {tail.curve} curve from development period {tail.fit_from}".replace("_", " ")
        description = f"Tail {curve}" if tail.curve else f"Tail factor of {tail.factor:g}"
        yield Departure("tail", description, tail.reason, settings.model_copy(update={"tail": "auto"}))
    plain = without_inflation_judgement(glm)
    for key in ("future_inflation", "superimposed_inflation", "superimposed_damping"):
        if getattr(glm, key) != getattr(plain, key):
            without = settings.model_copy(update={"glm": glm.model_copy(update={key: getattr(plain, key)})})
            description = f"{key.replace('_', ' ').capitalize()} of {getattr(glm, key)}"
            yield Departure(f"glm.{key}", description, glm.reason, without)


def _described(choice: Listed) -> str:
    match choice:
        case Averaging():
            span = f"the last {choice.last} link ratios" if choice.last else "all link ratios"
            return f"{choice.basis} factors as the {choice.average} average of {span}"
        case Exclusion():
            step = f"{choice.development} to {choice.development + 1}"
            return f"{choice.basis} link ratio of {choice.origin}, development {step}, excluded"
        case SelectedFactor():
            return f"{choice.basis} factor of {choice.factor:g} from development {choice.development}"
        case Prior():
            return f"prior ratio of {choice.ratio:g} for {_span(choice)}"
        case Weighting():
            weights = ", ".join(f"{name} {weight:g}" for name, weight in choice.methods.items())
            return f"weights for {_span(choice)}: {weights}"
        case Adjustment():
            return f"adjustment of {choice.amount:,.2f} to {choice.origin}"


def _span(chosen: OriginRange) -> str:
    if chosen.first_origin is None and chosen.last_origin is None:
        return "all origins"
    return f"{chosen.first_origin or 'the first origin'} to {chosen.last_origin or 'the last origin'}"


def _mismatch(choice: Listed, experience: Experience) -> str | None:
    paid = experience.paid
    label = paid.calendar.label
    origins = f"the origins run from {label(paid.first_origin)} to {label(paid.as_at_period)}"
    if isinstance(choice, OriginRange):
        return None if rows_in(choice, paid).any() else origins
    if (
        isinstance(choice, Adjustment | Exclusion)
        and not rows_between(choice.origin, choice.origin, paid).any()
    ):
        return origins
    if isinstance(choice, Adjustment):
        return None
    if choice.basis not in experience.triangles:
        return "the data has no incurred costs"
    if not isinstance(choice, Averaging) and choice.development >= paid.developments:
        return f"the triangle ends at development period {paid.developments}, and what follows is the tail"
    if isinstance(choice, Exclusion) and not _excluded_rows(choice, experience).any():
        return "that origin is not known at both development periods"
    return None


def _excluded_rows(exclusion: Exclusion, experience: Experience) -> BoolArray:
    triangle = experience.triangles[exclusion.basis]
    rows = rows_between(exclusion.origin, exclusion.origin, triangle)
    return np.asarray(rows & known_pairs(triangle)[:, exclusion.development - 1])


def _outlier_warning(exclusion: Exclusion, experience: Experience) -> str | None:
    triangle, step = experience.triangles[exclusion.basis], exclusion.development - 1
    cells = tuple(
        (triangle.first_origin + int(row), step)
        for row in np.flatnonzero(_excluded_rows(exclusion, experience))
    )
    with_it = estimate_development(triangle).factors[step]
    without = estimate_development(triangle, FactorRule(excluded=cells)).factors[step]
    if without >= with_it - 1e-12:
        return None
    return (
        f"Excluding the high {exclusion.basis} link ratio of {exclusion.origin} lowers the factor from "
        f"{with_it:.4f} to {without:.4f}. Claim costs are skewed, so a short history more often lacks high "
        "values than has too many, and removing them biases the estimate downwards (Houltram, 2003)."
    )
