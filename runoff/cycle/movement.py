"""The movement from the opening to the closing provision.

One thing is changed at a time, and the liability is valued again. Each step is the difference between two
such values, or cash that was paid, so the steps add up by construction and none is a balancing item.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import fsum, isclose

import numpy as np

from runoff.arrays import FloatArray
from runoff.cycle.advance import model_settings
from runoff.cycle.opening import Opening, Position
from runoff.cycle.steps import STEPS
from runoff.errors import InputError
from runoff.experience import Measure
from runoff.liability.central import CentralEstimate, central_estimate, discount_factors, mid_periods
from runoff.liability.economy import Curve
from runoff.models.adopted import ADOPTED
from runoff.models.development import resized
from runoff.models.interface import DeclinedError
from runoff.models.segment import fit_segment
from runoff.monitoring.carry import carry
from runoff.monitoring.grids import moved
from runoff.monitoring.to_date import LateBookings, latest_by_origin, to_date
from runoff.randomness import stream
from runoff.settings.root import SegmentSettings

_CURVE_YEARS = 200
_JUDGEMENTS = ("averaging", "exclusions", "selected_factors", "priors", "weights", "adjustments", "tail")
_INFLATION_JUDGEMENTS = ("future_inflation", "superimposed_inflation", "superimposed_damping", "reason")


@dataclass(frozen=True, eq=False)
class Closing:
    position: Position
    settings: SegmentSettings
    cash_flows: FloatArray
    central_estimate: float
    risk_margin: float
    late: Mapping[str, LateBookings] = field(default_factory=dict)
    """By measure."""


def movement(opening: Opening | None, closing: Closing | None, periods: int, seed: int) -> dict[str, float]:
    """Every one of `STEPS`, for a segment that is in either valuation or both, `periods` apart."""
    before = (opening.central_estimate, opening.risk_margin) if opening else (0.0, 0.0)
    after = (closing.central_estimate, closing.risk_margin) if closing else (0.0, 0.0)
    steps = dict.fromkeys(STEPS, 0.0) | {
        "opening": sum(before),
        "risk_margin": after[1] - before[1],
        "closing": sum(after),
    }
    if opening and closing:
        steps |= _causes(opening, closing, periods, seed)
    else:
        paid = float(_cash(None, closing, periods).sum()) if closing else 0.0
        steps |= {"payments": 0.0 - paid, "segments_added_or_removed": after[0] + paid - before[0]}
    explained = fsum(steps[step] for step in STEPS[:-1])
    if not isclose(explained, steps["closing"], abs_tol=0.005, rel_tol=1e-13):
        raise ArithmeticError(f"The movement's steps come to {explained}, not to {steps['closing']}.")
    return steps


def _causes(opening: Opening, closing: Closing, periods: int, seed: int) -> dict[str, float]:
    now, old = closing.position.experience, opening.settings
    as_valued, restated = _at_opening(opening)
    curve = _rolled_curve(as_valued.curve, periods, as_valued.periods_a_year)

    def on_old_curve(flows: FloatArray, settings: SegmentSettings) -> CentralEstimate:
        return replace(central_estimate(flows, now, closing.position.economy, settings), curve=curve)

    # What the opening basis expected: the cash of the periods since, and the value today of the rest.
    rest = restated.net[:, periods:]
    expected = float(
        restated.net[:, :periods].sum()
        + (rest * discount_factors(curve, mid_periods(rest.shape[1], restated.periods_a_year))).sum()
    )

    carried = on_old_curve(_carried_flows(opening, closing, periods), old)
    values, cash = (carried.net * carried.discount_factors).sum(axis=1), _cash(opening, closing, periods)
    is_new = np.arange(now.paid.origins) >= now.paid.origins - periods

    refitted = on_old_curve(
        _flows_under(_with_judgements_of(closing.settings, old), closing, seed), old
    ).amount
    old_inflation = closing.settings.glm.model_copy(update={"future_inflation": old.glm.future_inflation})
    judged_flows = _flows_under(closing.settings.model_copy(update={"glm": old_inflation}), closing, seed)
    judged = on_old_curve(judged_flows, closing.settings).amount
    return {
        "restated_data": restated.amount - as_valued.amount,
        "unwinding_of_discount": expected - restated.amount,
        "payments": 0.0 - float(cash.sum()),
        "new_origins": float((values + cash)[is_new].sum()),
        "experience": float((values + cash)[~is_new].sum()) - expected,
        # The second part is nil unless another version of Runoff values the stored fit differently.
        "parameters_and_methods": refitted - carried.amount + (as_valued.amount - opening.central_estimate),
        "judgement": judged - refitted,
        "economic_assumptions": closing.central_estimate - judged,
    }


def _at_opening(opening: Opening) -> tuple[CentralEstimate, CentralEstimate]:
    """The opening fit at the opening date: on the data as it was, and as it has since been restated."""
    position, restated, settings = opening.position, opening.restated, opening.settings
    flows = opening.fits[ADOPTED].project(position.experience)
    as_valued = central_estimate(flows, position.experience, position.economy, settings)
    if restated is None or restated is position:
        return as_valued, as_valued
    try:
        flows = carry(opening.fits, position.experience, restated.experience, settings).project(
            restated.experience
        )
    except DeclinedError:
        return as_valued, as_valued
    return as_valued, replace(
        central_estimate(flows, restated.experience, restated.economy, settings), curve=as_valued.curve
    )


def _rolled_curve(curve: Curve | None, periods: int, periods_a_year: int) -> Curve | None:
    """The rates that the opening curve implied for today."""
    if curve is None:
        return None
    elapsed, terms = periods / periods_a_year, mid_periods(_CURVE_YEARS * periods_a_year, periods_a_year)
    factors = curve.factors(terms + elapsed) / curve.factors(np.array([elapsed]))
    return Curve(tuple(terms), tuple(factors ** (-1 / terms) - 1))


def _cash(opening: Opening | None, closing: Closing, periods: int) -> FloatArray:
    """Booked since the opening date by origin, net of recoveries and with the expense allowed on it."""
    experience, settings = closing.position.experience, (opening or closing).settings
    paid, valued = experience.paid, opening.experience.triangles if opening else {}
    cash = np.zeros(paid.origins)
    signs: dict[Measure, float] = {
        "paid": 1 + settings.liabilities.claims_handling_rate,
        "recoveries": -1,
        "reinsurance_recoveries": -1,
    }
    for measure, sign in signs.items():
        if triangle := experience.triangles.get(measure):
            late, as_valued = closing.late.get(measure), latest_by_origin(valued.get(measure))
            cash += sign * (triangle.latest - to_date(triangle, paid.as_at_period - periods, late, as_valued))
    return cash


def _carried_flows(opening: Opening, closing: Closing, periods: int) -> FloatArray:
    """The opening parameters on today's data; or, if they cannot be applied, the opening cash flows."""
    now, before = closing.position.experience, opening.experience
    try:
        return carry(opening.fits, before, now, opening.settings).project(now)
    except DeclinedError:
        left = opening.fits[ADOPTED].project(before)[:, periods:]
        held = moved(left, before.paid.first_origin, now.paid.first_origin)
        flows = resized(closing.cash_flows, max(closing.cash_flows.shape[1], held.shape[1])).copy()
        flows[: len(held)] = resized(held, flows.shape[1])
        return flows


def _with_judgements_of(settings: SegmentSettings, old: SegmentSettings) -> SegmentSettings:
    glm = settings.glm.model_copy(update={key: getattr(old.glm, key) for key in _INFLATION_JUDGEMENTS})
    return settings.model_copy(update={key: getattr(old, key) for key in _JUDGEMENTS} | {"glm": glm})


def _flows_under(settings: SegmentSettings, closing: Closing, seed: int) -> FloatArray:
    """Today's data fitted under other settings. There is nothing to refit if they are today's."""
    now = closing.position.experience
    if model_settings(settings) == model_settings(closing.settings):
        return closing.cash_flows
    try:
        fitted = fit_segment(now, settings, stream(seed, "fit", now.segment))
    except InputError:  # an old judgement no longer matches the data, so it has lapsed
        fitted = fit_segment(now, settings.without_judgement(), stream(seed, "fit", now.segment))
    return fitted.fits[ADOPTED].project(now)
