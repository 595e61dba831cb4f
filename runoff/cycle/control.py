"""The control cycle: how earlier valuations look in hindsight. Amounts are gross and undiscounted.

hindsight = today's ultimate cost of the origins that the earlier valuation covered, less what today's data
            shows as paid on them by its date
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import fsum

import numpy as np

from runoff.cycle.bookings import Late
from runoff.experience import TOTAL, Experience
from runoff.models.adopted import ADOPTED
from runoff.monitoring.to_date import to_date
from runoff.store.history import Row, StoredRun

Ultimates = Mapping[str, Mapping[date, float]]
"""By segment, then origin."""


@dataclass(frozen=True)
class Hindsight:
    segment: str
    valued_at: date
    valuation_id: str
    estimate: float
    hindsight: float
    provision: float
    percentile: float | None
    """Of the hindsight in that valuation's distribution. It nears the outcome's as claims run off."""
    one_year_percentile: float | None
    """For the valuation a year ago: of the same proportionate change in its one-year distribution."""


def stored_ultimates(run: StoredRun) -> Ultimates:
    ultimates: dict[str, dict[date, float]] = {}
    for row in run.rows_where("origin_estimates", method=ADOPTED):
        ultimates.setdefault(row.segment, {})[row.origin] = row.paid + row.outstanding
    return ultimates


def restated_payments(earlier: StoredRun, experiences: Sequence[Experience], late: Late) -> dict[str, float]:
    """By segment: paid to the earlier valuation's date as today's data has it, less what it had itself."""
    calendar = earlier.calendar
    valued: dict[str, dict[int, float]] = {}
    for row in earlier.rows_where("origin_estimates", method=ADOPTED):
        valued.setdefault(row.segment, {})[calendar.period_of(row.origin)] = row.paid
    period, restated = calendar.period_of(earlier.header.as_at), {}
    for experience in experiences:
        segment = experience.segment
        if segment in valued:
            paid = to_date(experience.paid, period, late.get(segment, {}).get("paid"), valued[segment])
            restated[segment] = fsum(paid) - fsum(valued[segment].values())
    return restated


def look_back(
    earlier: StoredRun, then: Ultimates, now: Ultimates, as_at: date, restated: Mapping[str, float]
) -> list[Hindsight]:
    """Each segment that both valuations have; and the total, if none has gone.

    `restated` payments change the ultimate cost, but are neither a strengthening nor a release.
    """
    valued_at = earlier.header.as_at
    changes = {
        segment: sum(cost for origin, cost in now[segment].items() if origin <= valued_at)
        - sum(costs.values())
        - restated[segment]
        for segment, costs in sorted(then.items())
        if segment in now
    }
    if len(changes) == len(then):
        changes[TOTAL] = sum(changes.values())
    estimates = {row.segment: row.outstanding for row in earlier.rows_where("estimates", method=ADOPTED)}
    a_year_ago = (as_at.year - valued_at.year, as_at.month) == (1, valued_at.month)
    found = []
    for segment, change in changes.items():
        estimate, percentiles = estimates[segment], earlier.by_segment("percentiles")[segment]
        items = {row.item: row.amount for row in earlier.by_segment("liabilities")[segment]}
        one_year = None
        if a_year_ago and estimate > 0:
            one_year = _rank(items["central_estimate"] * (1 + change / estimate), percentiles, "one_year")
        rank = _rank(estimate + change, percentiles, "undiscounted")
        found.append(
            Hindsight(
                segment,
                valued_at,
                earlier.id,
                estimate,
                estimate + change,
                items["provision"],
                rank,
                one_year,
            )
        )
    return found


def _rank(amount: float, percentiles: Sequence[Row], basis: str) -> float | None:
    """0 or 1 beyond the stored percentiles; None where the distribution has no spread."""
    amounts, probabilities = zip(
        *((row.amount, row.probability) for row in percentiles if row.basis == basis), strict=True
    )
    return (
        float(np.interp(amount, amounts, probabilities, left=0, right=1))
        if amounts[-1] > amounts[0]
        else None
    )
