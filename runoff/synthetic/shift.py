"""Plants a change in the level of payments in triangles that already exist."""

from dataclasses import replace

import numpy as np

from runoff.experience import Experience, Measure
from runoff.triangle import Triangle


def with_rise(experience: Experience, period: int, factor: float) -> Experience:
    """Payments from `period` on are multiplied by `factor`. Case estimates do not foresee it."""
    paid = experience.paid
    later = paid.diagonal >= period - paid.first_origin
    extra = ((factor - 1) * paid.incremental * later).cumsum(axis=1)
    risen: dict[Measure, Triangle] = {
        measure: replace(triangle, cumulative=triangle.cumulative + extra * triangle.known)
        for measure, triangle in experience.triangles.items()
        if measure in ("paid", "incurred")
    }
    claims = experience.claims
    if claims is not None:
        # A finalised claim's record holds its earlier payments too, so this overstates their rise a little.
        finalised, paid_later = (
            replace(groups, amount=groups.amount * np.where(groups.period >= period, factor, 1.0))
            for groups in (claims.finalised, claims.paid_later)
        )
        claims = replace(claims, finalised=finalised, paid_later=paid_later)
    return replace(experience, triangles={**experience.triangles, **risen}, payment_types={}, claims=claims)
