"""Carries the previous valuation's adopted estimate to a later experience, with its parameters unchanged."""

from collections.abc import Mapping, Sequence

import numpy as np

from runoff.arrays import BoolArray, FloatArray
from runoff.experience import Experience
from runoff.models.adopted import ADOPTED, AdoptedFit, Member
from runoff.models.blend import blend_weights
from runoff.models.development import resized
from runoff.models.interface import DeclinedError, Diagnostics, Fit
from runoff.models.registry import METHODS, title
from runoff.models.sight import sight_of
from runoff.monitoring.grids import moved
from runoff.monitoring.new_origins import like_recent_origins, origin_volumes
from runoff.monitoring.rolled import RolledFit
from runoff.settings.models import ModelSettings

RECENT_ORIGINS = "recent_origins"


def carry(
    previous_fits: Mapping[str, Fit], previous: Experience, experience: Experience, settings: ModelSettings
) -> AdoptedFit:
    """The previous valuation's model, with any revisions it had, fit to project on `experience`.

    Raises `DeclinedError` where none of it can be used.
    """
    adopted, before, paid = previous_fits[ADOPTED], previous.paid, experience.paid
    if not isinstance(adopted, AdoptedFit):
        raise TypeError("The adopted fit is not a blend of methods.")
    if before.calendar != paid.calendar:
        raise DeclinedError("The calendar has changed since the previous valuation.")
    if before.as_at_period > paid.as_at_period:
        raise ValueError("A valuation cannot be rolled back to an earlier date.")
    if paid.first_origin > before.as_at_period:
        raise DeclinedError("The data holds none of the previous valuation's origins.")

    members, warnings = [], _grid_warnings(previous, experience)
    for member in adopted.members:
        fit = member.fit if isinstance(member.fit, RolledFit) else _rolled(member.fit, previous)
        if reason := why_not(fit, experience):
            warnings.append(f"{title(member.method)} has left the estimate. {reason}")
            continue
        weights = moved(member.weights_for(previous), before.first_origin, paid.first_origin, repeat=True)
        members.append(member.model_copy(update={"fit": fit, "weights": weights}))
    if not members or not np.any([member.weights for member in members], axis=0).all():
        raise DeclinedError(" ".join(["Some origins have no method left.", *warnings]))

    members, more = _with_new_origins(members, experience, settings)
    adjustments = adopted.adjustments
    if adjustments is not None:
        flows = moved(adjustments.flows, before.first_origin, paid.first_origin)
        adjustments = adjustments.model_copy(update={"flows": flows})
    diagnostics = Diagnostics(warnings=(*warnings, *more))
    return adopted.model_copy(
        update={"members": tuple(members), "adjustments": adjustments, "diagnostics": diagnostics}
    )


def why_not(fit: Fit, experience: Experience) -> str | None:
    """The reason that an earlier fit cannot project on the experience, if there is one."""
    try:
        return None if np.isfinite(fit.project(experience)).all() else "Its projection is not finite."
    except DeclinedError as reason:
        return str(reason)
    except KeyError as measure:
        return f"The data no longer has the measure {measure}."


def _rolled(fit: Fit, experience: Experience) -> RolledFit:
    paid = experience.paid
    return RolledFit(
        body=fit,
        first_origin=paid.first_origin,
        developments=paid.developments,
        fitted_at=paid.as_at_period,
        diagnostics=fit.diagnostics,
    )


def _grid_warnings(previous: Experience, experience: Experience) -> list[str]:
    before, first = previous.paid.first_origin, experience.paid.first_origin
    label = experience.calendar.label
    if first < before:
        return [
            f"The data now has origins before {label(before)}. Until the next full valuation they are held "
            "at their case estimates, if any."
        ]
    if first > before:
        return [f"The origins before {label(first)} have left the data, and their estimates with them."]
    return []


def _with_new_origins(
    members: Sequence[Member], experience: Experience, settings: ModelSettings
) -> tuple[list[Member], list[str]]:
    """Origins newer than the fit take its last origin's weights, among the methods that can see them."""
    paid = experience.paid
    methods = [member for member in members if member.method != RECENT_ORIGINS]
    fitted_at = min(member.fit.fitted_at for member in methods if isinstance(member.fit, RolledFit))
    fitted = max(fitted_at - paid.first_origin + 1, 1)
    is_new = np.arange(paid.origins) >= fitted
    weights = np.array(
        [resized(member.weights[:fitted], paid.origins, member.weights[fitted - 1]) for member in methods]
    )
    sighted = _sighted(methods, experience, settings)
    # A method that had no weight in the last origin serves where it alone can see.
    for choice in (sighted * 1.0, sighted * weights):
        weights = np.where(is_new & choice.any(axis=0), choice, weights)
    weights /= weights.sum(axis=0)

    def weighted(shares: FloatArray) -> list[Member]:
        return [each.model_copy(update={"weights": own}) for each, own in zip(methods, shares, strict=True)]

    flows = AdoptedFit(members=tuple(weighted(weights))).project(experience)
    empty = is_new & _expects_claims(experience) & (paid.latest == 0) & ~flows.any(axis=1)
    if not empty.any():
        return weighted(weights), []
    recent = like_recent_origins(experience, flows)
    if not recent.increments.any():
        return weighted(weights), []
    stand_in = Member(
        method=RECENT_ORIGINS,
        fit=_rolled(recent, experience),
        weights=empty * 1.0,
        reason="No method has anything to work from in these new origins.",
    )
    labels = ", ".join(paid.calendar.label(paid.first_origin + int(row)) for row in np.flatnonzero(empty))
    warning = f"Nothing is paid for {labels}, so the payments to come are those of the origins just before."
    return [*weighted(weights * ~empty), stand_in], [warning]


def _sighted(members: Sequence[Member], experience: Experience, settings: ModelSettings) -> BoolArray:
    """Method by origin: where a full valuation's blend would give it any weight."""
    fits = {member.method: member.fit for member in members if member.method in METHODS}
    weights = blend_weights(experience, fits, {}, sight_of(experience, settings, fits).shares) if fits else {}
    everywhere = np.ones(experience.paid.origins)
    return np.array([weights.get(member.method, everywhere) > 0 for member in members])


def _expects_claims(experience: Experience) -> BoolArray:
    """Where the data shows exposure or claims, or has no way to show either."""
    paid, reported = experience.paid, experience.triangles.get("reported")
    has_volumes = experience.exposure is not None or experience.earned_premium is not None
    signs = (origin_volumes(experience) > 0) & (has_volumes or reported is None)
    if reported is not None:
        signs |= reported.latest > 0
    return np.asarray(signs & (paid.age > 0))
