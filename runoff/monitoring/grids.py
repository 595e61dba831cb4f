"""Moves between the grids of two valuations, and between cash flows and development periods."""

from dataclasses import replace

import numpy as np

from runoff.arrays import FloatArray, IntArray
from runoff.experience import ClaimGroups, ClaimRecords, Experience
from runoff.models.development import resized
from runoff.triangle import Triangle


def moved(values: FloatArray, first: int, new_first: int, repeat: bool = False) -> FloatArray:
    """Start the first axis at another origin. Added origins are zero, or with `repeat` like the first."""
    if new_first >= first:
        return values[new_first - first :]
    widths = [(first - new_first, 0)] + [(0, 0)] * (values.ndim - 1)
    return np.pad(values, widths, mode="edge") if repeat else np.pad(values, widths)


def regridded(experience: Experience, first_origin: int, developments: int) -> Experience:
    """The experience from another first origin, and at least so wide. Added cells are unknown."""
    paid = experience.paid
    if paid.first_origin == first_origin and paid.developments >= developments:
        return experience
    # Triangles of single claims are square, and the model of their sizes relies on it.
    is_square = paid.origins <= paid.developments
    width = max(developments, paid.as_at_period - first_origin + 1 if is_square else paid.developments)

    def cells(values: FloatArray) -> FloatArray:
        return resized(moved(values, paid.first_origin, first_origin), width)

    def triangle(old: Triangle) -> Triangle:
        return Triangle(old.calendar, first_origin, cells(old.cumulative), cells(old.known.astype(float)) > 0)

    def by_origin(values: FloatArray | None, repeat: bool = False) -> FloatArray | None:
        return None if values is None else moved(values, paid.first_origin, first_origin, repeat)

    return replace(
        experience,
        triangles={measure: triangle(old) for measure, old in experience.triangles.items()},
        payment_types={name: triangle(old) for name, old in experience.payment_types.items()},
        exposure=by_origin(experience.exposure),
        earned_premium=by_origin(experience.earned_premium),
        inflation=by_origin(experience.inflation, repeat=True),
        claims=experience.claims and _claims_from(experience.claims, first_origin),
    )


def _claims_from(records: ClaimRecords, first_origin: int) -> ClaimRecords:
    reported, finalised, paid_later = (
        ClaimGroups(**{name: values[groups.origin >= first_origin] for name, values in vars(groups).items()})
        for groups in (records.reported, records.finalised, records.paid_later)
    )
    return replace(records, reported=reported, finalised=finalised, paid_later=paid_later)


def development_of(origins: int, periods: int) -> IntArray:
    """Each cash flow's development period, from 0: origin by period after the as-at date."""
    return np.add.outer(np.arange(origins, 0, -1), np.arange(periods))


def completed_increments(paid: Triangle, flows: FloatArray) -> FloatArray:
    """Past payments and projected ones, origin by development."""
    increments = resized(paid.incremental, max(paid.origins + flows.shape[1], paid.developments)).copy()
    np.put_along_axis(increments, development_of(*flows.shape), flows, axis=1)
    return increments


def diagonals(grid: FloatArray, periods: IntArray) -> FloatArray:
    """Payment period by development, with periods counted from the first origin. Zero off the grid."""
    columns = np.arange(grid.shape[1])
    rows = periods[:, None] - columns
    return np.where(rows >= 0, grid[np.maximum(rows, 0), columns], 0.0)
