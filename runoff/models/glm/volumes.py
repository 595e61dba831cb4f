"""The measure of each origin's size, for methods that need no claim counts."""

from typing import Literal

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.interface import DeclinedError
from runoff.triangle import Triangle

VolumeName = Literal["exposure", "earned premium", "origin"]


def covers(volume: FloatArray | None, triangle: Triangle) -> bool:
    """Whether there is a volume for every origin that has something in the triangle."""
    return volume is not None and bool(volume.max() > 0 and (volume[triangle.latest != 0] > 0).all())


def filled(volume: FloatArray | None, triangle: Triangle) -> FloatArray:
    """The volume; an origin that has something in the triangle but no volume takes the one before's."""
    if volume is None or volume.max() <= 0:
        return np.ones(triangle.origins)
    has_volume = volume > 0
    before = np.maximum.accumulate(np.where(has_volume, np.arange(len(volume)), has_volume.argmax()))
    return np.where(has_volume | (triangle.latest != 0), volume[before], 0.0)


def best_volume(experience: Experience) -> VolumeName:
    if covers(experience.exposure, experience.paid):
        return "exposure"
    return "earned premium" if covers(experience.earned_premium, experience.paid) else "origin"


def origin_volume(experience: Experience, name: VolumeName) -> FloatArray:
    """A column, by origin. With no measure, origins count alike, but one long without a payment is empty."""
    paid = experience.paid
    if name == "origin":
        has_paid = paid.cumulative > 0
        longest_wait = has_paid.argmax(axis=1).max() + 1
        return np.where(has_paid.any(axis=1) | (paid.age < longest_wait), 1.0, 0.0)[:, None]
    volume = experience.exposure if name == "exposure" else experience.earned_premium
    if volume is None or volume.max() <= 0:
        raise DeclinedError(f"The fit is per unit of {name}, which this data lacks.")
    return filled(volume, paid)[:, None]
