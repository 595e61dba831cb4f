"""Sets a new valuation beside the earlier ones: its movement, McGuire's exhibits, and the control cycle."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from math import fsum

from runoff.cycle.bookings import Late
from runoff.cycle.control import Hindsight, Ultimates, look_back, restated_payments, stored_ultimates
from runoff.cycle.development import YearEstimate, development_table
from runoff.cycle.movement import Closing, movement
from runoff.cycle.opening import Opening, Position
from runoff.cycle.steps import STEPS
from runoff.experience import TOTAL
from runoff.liability.provision import Provision
from runoff.models.adopted import ADOPTED
from runoff.models.interface import DeclinedError
from runoff.models.segment import SegmentFits
from runoff.monitoring.exhibits import Exhibits, exhibits
from runoff.monitoring.findings import Monitoring
from runoff.monitoring.strategies import is_rolled
from runoff.precedents import completed_runs, valuations_of_record
from runoff.run import Run
from runoff.store.history import StoredRun, list_runs

_KEEP_PARAMETERS = ("basic_roll_forward", "full_roll_forward")


@dataclass(frozen=True)
class SegmentExhibits:
    exhibits: Exhibits
    indicative: bool
    """Whether the change from parameters is what monitoring suggests, and is not in the provision."""


@dataclass(frozen=True)
class History:
    hindsight: Sequence[Hindsight]
    development: Sequence[YearEstimate]


def movements(
    run: Run, openings: Mapping[str, Opening], fits: Sequence[SegmentFits], provision: Provision, late: Late
) -> dict[str, dict[str, float]]:
    """By segment, with the total; empty if there is no opening valuation."""
    if run.opening is None:
        return {}
    flows = {each.experience.segment: each.fits[ADOPTED].project(each.experience) for each in fits}
    closings = {
        liability.segment: Closing(
            Position(risk.experience, risk.economy),
            run.settings.for_segment(liability.segment),
            flows[liability.segment],
            liability.items["central_estimate"],
            liability.items["risk_margin"],
            late.get(liability.segment, {}),
        )
        for risk, liability in zip(provision.risks, provision.segments, strict=True)
    }
    calendar, seed = run.settings.calendar.calendar, run.settings.simulation.seed
    periods = calendar.period_of(run.as_at) - calendar.period_of(run.opening.as_at)
    each = {
        name: movement(openings.get(name), closings.get(name), periods, seed)
        for name in sorted({*openings, *closings})
    }
    return each | {TOTAL: {step: fsum(steps[step] for steps in each.values()) for step in STEPS}}


def experience_exhibits(
    run: Run,
    openings: Mapping[str, Opening],
    monitored: Mapping[str, Monitoring],
    fits: Sequence[SegmentFits],
    late: Late,
) -> dict[str, SegmentExhibits]:
    found = {}
    for segment in fits:
        name, adopted = segment.experience.segment, segment.fits[ADOPTED]
        if opening := openings.get(name):
            indicative = (
                is_rolled(adopted) and run.settings.for_segment(name).cycle.strategy in _KEEP_PARAMETERS
            )
            revised = monitored[name].indicative_change if indicative else adopted
            booked = late.get(name, {}).get("paid")
            with suppress(DeclinedError):  # monitoring gives the reason
                drawn = exhibits(
                    opening.fits, opening.experience, segment.experience, opening.settings, revised, booked
                )
                found[name] = SegmentExhibits(drawn, indicative)
    return found


def history(run: Run, fits: Sequence[SegmentFits], late: Late) -> History:
    now = {segment.experience.segment: _ultimates(segment) for segment in fits}
    valued: dict[date, Ultimates] = {run.as_at: now}
    hindsight = []
    with run.store.reading() as connection:
        completed = completed_runs(list_runs(run.store, connection), run.workspace)
        for header in valuations_of_record(
            completed, run.as_at, run.settings.calendar.calendar, run.started_at
        ):
            earlier = StoredRun(header, run.store, connection)
            valued[header.as_at] = stored_ultimates(earlier)
            restated = restated_payments(earlier, [segment.experience for segment in fits], late)
            hindsight += look_back(earlier, valued[header.as_at], now, run.as_at, restated)
    # Estimating nine past year ends is too slow for a portfolio of very many segments.
    estimate_gaps = len(fits) <= run.settings.report.detailed_segments
    development: list[YearEstimate] = []
    for segment in fits:
        name = segment.experience.segment
        own = {day: ultimates[name] for day, ultimates in valued.items() if name in ultimates}
        development += development_table(
            segment.experience, own, run.settings.for_segment(name) if estimate_gaps else None
        )
    return History(hindsight, development)


def _ultimates(segment: SegmentFits) -> dict[date, float]:
    paid = segment.experience.paid
    costs = paid.latest + segment.fits[ADOPTED].project(segment.experience).sum(axis=1)
    return dict(zip(paid.origin_dates, costs.tolist(), strict=True))
