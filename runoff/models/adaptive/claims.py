"""A segment's claim records as the model of claim sizes reads them."""

from dataclasses import replace

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import ClaimGroups, ClaimRecords, Experience
from runoff.models.adaptive.evolving import Rates
from runoff.models.glm.design import Cells, Timeline
from runoff.models.interface import DeclinedError, Record
from runoff.models.memory import remembered
from runoff.triangle import Triangle

BANDS = 10
"""Of operational time, for actual against expected."""
MOST_LEVELS = 30
_LEAST_SIZE = 1e-3
"""As a share of the average. Above power 2, the likelihood of a nil claim has no maximum."""


def records_of(experience: Experience) -> ClaimRecords:
    if experience.claims is None:
        raise DeclinedError("The data has no single claims.")
    return experience.claims


def by_cell(groups: ClaimGroups, values: FloatArray, paid: Triangle) -> FloatArray:
    cells = np.zeros(paid.known.shape)
    np.add.at(cells, (groups.origin - paid.first_origin, groups.period - groups.origin), values)
    return cells


@remembered
def on_first_finalisations(experience: Experience) -> Experience:
    """The experience with each claim finalised once and for all, as the records count it."""
    paid, groups = experience.paid, records_of(experience).finalised
    counts = by_cell(groups, groups.claims.astype(float), paid).cumsum(axis=1)
    finalised = replace(paid, cumulative=counts * paid.known)
    counted = experience.triangles.get("finalised")
    if (
        counted
        and np.array_equal(counted.cumulative, finalised.cumulative)
        and (counted.known == paid.known).all()
    ):
        return experience
    return replace(experience, triangles={**experience.triangles, "finalised": finalised})


@remembered
def paid_on_open_claims(experience: Experience) -> FloatArray:
    """By origin."""
    records = records_of(experience)
    paid = experience.triangles.get("capped_paid", experience.paid)
    closed = [by_cell(groups, groups.amount, paid) for groups in (records.finalised, records.paid_later)]
    return np.asarray(paid.latest - np.sum(closed, axis=(0, 2)))


class Factors(Record):
    """The covariates' levels that have a parameter: all but the commonest of each."""

    levels: tuple[tuple[str, str], ...] = ()

    @classmethod
    def found_in(cls, records: ClaimRecords, covariates: tuple[str, ...]) -> "Factors":
        levels = []
        for name in dict.fromkeys(covariates):
            values, positions = np.unique(_values(records, name), return_inverse=True)
            if len(values) > MOST_LEVELS:
                raise DeclinedError(
                    f"The covariate {name} has {len(values):,} values, and at most {MOST_LEVELS} are "
                    "modelled. Put it in bands in the query for claims."
                )
            commonest = np.bincount(positions[records.reported.profile], records.reported.claims).argmax()
            levels += [(name, str(value)) for value in np.delete(values, commonest)]
        return cls(levels=tuple(levels))

    def design(self, records: ClaimRecords) -> FloatArray:
        """Profile by level. A value that was not known at the calibration counts as the commonest."""
        design = np.zeros((len(records.profiles), len(self.levels)))
        for column, (name, value) in enumerate(self.levels):
            design[:, column] = np.array(_values(records, name)) == value
        return design


def _values(records: ClaimRecords, covariate: str) -> list[str]:
    if covariate not in records.covariates:
        raise DeclinedError(f"The claims have no covariate {covariate}.")
    return [profile[records.covariates.index(covariate)] for profile in records.profiles]


def profiles_to_finalise(experience: Experience, unreported: FloatArray) -> FloatArray:
    """Origin by profile: the shares of the claims still to finalise. Unreported ones are like all others."""
    records, paid = records_of(experience), experience.paid
    reported, finalised = np.zeros((2, paid.origins, len(records.profiles)))
    for counts, groups in ((reported, records.reported), (finalised, records.finalised)):
        np.add.at(counts, (groups.origin - paid.first_origin, groups.profile), groups.claims)
    usual = ratio(reported.sum(axis=0), reported.sum())
    # The trace gives the usual shares to an origin that has no claim left.
    left = reported - finalised + (unreported[:, None] + 1e-9) * usual
    return ratio(left, left.sum(axis=1, keepdims=True))


def claim_sizes(
    experience: Experience, incurred: FloatArray, index: FloatArray, timeline: Timeline, factors: Factors
) -> Rates:
    """Each group's average size in current values, at the middle of its span of operational time."""
    records, paid = records_of(experience), experience.paid
    groups = records.finalised
    row, column = groups.origin - paid.first_origin, groups.period - groups.origin
    claims = groups.claims.astype(float)

    is_first = (np.diff(row, prepend=-1) != 0) | (np.diff(groups.half_month, prepend=-1) != 0)
    moment = is_first.cumsum() - 1
    together, by_origin = np.bincount(moment, claims), np.bincount(row, claims, paid.origins)
    closed = (together.cumsum() - together / 2)[moment] - (by_origin.cumsum() - by_origin)[row]
    times = np.minimum(ratio(closed, incurred[row, 0]), 1.0)

    grid = timeline.cells(paid, np.ones_like(paid.known))
    cell = row * paid.developments + column
    cells = Cells({name: values[cell] for name, values in grid.variables.items()}, grid.trend_time[cell])
    amounts = groups.amount / index[row, column]
    return Rates(
        cells.with_operational_time(times),
        np.maximum(amounts / claims, _LEAST_SIZE * ratio(amounts.sum(), claims.sum())),
        claims,
        claims,
        np.minimum(times * BANDS, BANDS - 1).astype(np.int64),
        factors.design(records)[groups.profile],
    )
