"""Late movements that rest on a claim or two, and that a ratio would charge to every later origin.

A step's rate is its total movement over the volume that has taken it. One old claim that settles late can be
the whole of that, and the rate is then applied to many times the volume. Such a step takes the rate of the
steps before it, and what it had beyond that is expected once more, not once for each origin.
"""

from dataclasses import dataclass

import numpy as np

from runoff.arrays import BoolArray, FloatArray, ratio
from runoff.triangle import Triangle

_LEAST_LEVERAGE = 2.0
"""The volume that a step's rate is applied to, over that from which it is found."""
_OUT_OF_PATTERN = 5.0
"""Times the size of the rates before it."""
_MATERIAL = 0.5
"""Of the movement that is expected without them. Below this, lone movements are left as ordinary noise."""
_THIN = 0.02
"""Of a usual origin's volume."""


@dataclass(frozen=True, eq=False)
class Rates:
    """By step."""

    rates: FloatArray
    lone: BoolArray
    once: FloatArray
    """The part of each rate that stands for the lone movement happening once more."""


def tempered_rates(totals: FloatArray, seen: FloatArray, ahead: FloatArray) -> Rates:
    """By step: the total movement, the volume that it was seen on, and the volume that has yet to take it."""
    usual, lone = totals.astype(float), np.zeros(len(totals), bool)
    for step in np.flatnonzero((seen > 0) & (ahead > _LEAST_LEVERAGE * seen) & (totals != 0)):
        # As many steps before it as hold the volume that it is applied to.
        reach = np.flatnonzero(seen[:step][::-1].cumsum() >= ahead[step])
        if len(reach):
            before = slice(step - reach[0] - 1, step)
            share = seen[step] / seen[before].sum()
            if abs(totals[step]) > _OUT_OF_PATTERN * share * np.abs(usual[before]).sum():
                usual[step], lone[step] = share * usual[before].sum(), True
    excess, leverage = totals - usual, ratio(ahead, seen)
    if np.abs(excess) @ leverage <= _MATERIAL * (np.abs(usual) @ leverage):
        return Rates(ratio(totals, seen), np.zeros(len(totals), bool), np.zeros(len(totals)))
    once = ratio(excess, ahead)
    return Rates(ratio(usual, seen) + once, lone, once)


def usual_volume(sizes: FloatArray) -> float:
    """That of the origin which holds the middle unit of volume, so that a row of stray claims has no say."""
    ordered = np.sort(np.abs(sizes))
    return float(ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)])


def thin_origins(sizes: FloatArray) -> BoolArray:
    """Those with only a trace of business. Their noise says nothing of a full origin's."""
    return np.asarray(np.abs(sizes) < _THIN * usual_volume(sizes))


def rates_by_development(triangle: Triangle, sizes: FloatArray) -> FloatArray:
    """Each development period's increments, for each unit of the origins' sizes."""
    totals = triangle.incremental.sum(axis=0)
    return tempered_rates(totals, sizes @ triangle.incremental_known, sizes @ triangle.future()).rates
