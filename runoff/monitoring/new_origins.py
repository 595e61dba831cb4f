"""What a valuation implies for origins that it did not cover."""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.monitoring.grids import completed_increments
from runoff.monitoring.rolled import RecentOriginsFit

_FEWEST_ORIGINS = 3
_LEAST_VARIATION = 0.25
"""An origin with nothing to show is unlike the others, however alike they are."""


def origin_volumes(experience: Experience) -> FloatArray:
    """Exposure, or else premium; with neither, origins count alike.

    Where claims go on after the last volume, the book is open and that volume stands for those not yet given.
    """
    volumes = _given_volumes(experience)
    last = np.flatnonzero(volumes)[-1]
    signs = [
        triangle.latest != 0
        for measure, triangle in experience.triangles.items()
        if measure in ("paid", "incurred", "reported")
    ]
    volumes[last : np.flatnonzero(np.any(signs, axis=0)).max(initial=last) + 1] = volumes[last]
    return volumes


def _given_volumes(experience: Experience) -> FloatArray:
    for volume in (experience.exposure, experience.earned_premium):
        if volume is not None and (volume > 0).any():
            return np.maximum(volume, 0)
    return np.ones(experience.paid.origins)


def recent_span(experience: Experience) -> int:
    return max(experience.calendar.periods_a_year, _FEWEST_ORIGINS)


def like_recent_origins(experience: Experience, flows: FloatArray) -> RecentOriginsFit:
    """The average of the latest origins that have a cost; nothing if the book has stopped."""
    span = recent_span(experience)
    recent = completed_increments(experience.paid, flows)[-span:]
    costs = recent.sum(axis=1)
    live = costs > 0
    if not live.any():
        return RecentOriginsFit(increments=np.zeros(1), variation=0.0)
    variation = max(float(costs[live].std() / costs[live].mean()), _LEAST_VARIATION)
    return RecentOriginsFit(increments=recent[live].mean(axis=0), variation=variation)


def planned_flows(experience: Experience, flows: FloatArray, origins: int) -> FloatArray:
    """Payments on the next origins, by period after the as-at date.

    Each is like the recent ones, grown as volume has in the past year, and prices too unless it is premium.
    """
    paid, volumes, year = experience.paid, _given_volumes(experience), experience.calendar.periods_a_year
    last = int(np.flatnonzero(volumes)[-1])
    # A year's premium is dated at its end, so until then any claim of the year shows that the book is open.
    since = max(paid.origins - 1 - paid.as_at_period % year, min(last + 1, paid.origins - 1))
    is_open = paid.age[-1] > 0 and origin_volumes(experience)[since:].any()
    increments = like_recent_origins(experience, flows).increments * is_open
    growth = 1.0
    if last >= year:
        growth = float(np.clip(ratio(volumes[last], volumes[last - year], otherwise=1.0), 0.5, 2))
    if len(volumes) > year:
        is_premium = experience.exposure is None and experience.earned_premium is not None
        if experience.inflation is not None and not is_premium:
            growth *= experience.inflation[-1] / experience.inflation[-1 - year]
    planned = np.zeros((origins, origins + len(increments)))
    for origin in range(origins):
        distance = origin + (recent_span(experience) + 1) / 2
        planned[origin, origin : origin + len(increments)] = increments * growth ** (distance / year)
    return planned
