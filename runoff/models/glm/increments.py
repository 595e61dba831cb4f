"""The rule for negative increments, which a log link cannot have as a mean."""

from dataclasses import replace

import numpy as np

from runoff.experience import Experience, Measure
from runoff.models.interface import DeclinedError
from runoff.triangle import Triangle


def net_of_reversals(triangle: Triangle) -> Triangle:
    """Set each fall against the same origin's latest rises before it, so that its total is unchanged.

    An origin whose total is below zero becomes zero.
    """
    if triangle.incremental.min() >= 0:
        return triangle
    backwards = np.where(triangle.known, triangle.cumulative, np.inf)[:, ::-1]
    lowest_to_come = np.minimum.accumulate(backwards, axis=1)[:, ::-1]
    return replace(triangle, cumulative=np.where(triangle.known, np.maximum(lowest_to_come, 0), 0.0))


def reversal_notes(triangle: Triangle) -> list[str]:
    falls = triangle.incremental[triangle.incremental < 0]
    if not falls.size:
        return []
    return [
        f"{falls.size} negative increment(s), totalling {falls.sum():,.0f}, are set against the same "
        "origin's earlier payments for the fit."
    ]


def required(experience: Experience, measure: Measure) -> Triangle:
    if measure not in experience.triangles or not experience.triangles[measure].known.any():
        raise DeclinedError(f"The data has no counts of {measure} claims.")
    return experience.triangles[measure]


def required_to_date(experience: Experience, measure: Measure) -> Triangle:
    """The counts, which a recursion needs at each unfinished origin's last paid cell."""
    counts, paid = required(experience, measure), experience.paid
    if (paid.future().any(axis=1) & (counts.age != paid.age)).any():
        raise DeclinedError(f"The counts of {measure} claims do not end where the payments do.")
    return counts
