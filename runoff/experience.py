"""All that a model may know about one segment at one date."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from runoff.arrays import FloatArray, IntArray
from runoff.periods import Calendar
from runoff.triangle import Triangle

TOTAL = "total"
"""The name under which the whole portfolio is reported, and so refused for a segment."""

Measure = Literal[
    "paid",  # gross claim payments
    "recoveries",
    "reinsurance_recoveries",
    "case_estimates",  # the balance at the period's end
    "incurred",  # paid plus case estimates
    "reported",
    "finalised",  # closed at the period's end, so net of reopenings
    "reopened",
    "open",  # at the period's end: reported less finalised
    "active",  # claims with a payment in the period; not a running total
    "continuing",  # active in both the period and the one before; not a running total
    "capped_paid",  # with each claim limited to the segment's large claim cap, where it has one
    "capped_incurred",
    "large_claims",  # claims whose incurred cost is over that cap
]


@dataclass(frozen=True, eq=False)
class ClaimGroups:
    """Claims that are alike to a model, in order of origin and time. Each array has an entry a group."""

    origin: IntArray
    period: IntArray
    half_month: IntArray
    """Orders finalisations within a period; zero for other groups."""
    profile: IntArray
    """A position in `ClaimRecords.profiles`."""
    claims: IntArray
    amount: FloatArray

    def until(self, period: int) -> "ClaimGroups":
        kept = self.period <= period
        return ClaimGroups(**{name: values[kept] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False)
class ClaimRecords:
    """Single claims, grouped. No group is changed by a later event, so an earlier date is a plain cut.

    The open claims are those reported and not finalised. Amounts are limited to the large claim cap, if any.
    """

    reported: ClaimGroups
    finalised: ClaimGroups
    """At a claim's first finalisation, with all that was paid on it to the end of that period."""
    paid_later: ClaimGroups
    """Payments after that period, as on a reopened claim."""
    covariates: tuple[str, ...] = ()
    profiles: tuple[tuple[str, ...], ...] = ((),)
    """Each combination of the covariates' values that a claim has. A missing value is empty."""

    def as_at(self, period: int) -> "ClaimRecords":
        parts = [groups.until(period) for groups in (self.reported, self.finalised, self.paid_later)]
        seen = np.unique(parts[0].profile)
        reported, finalised, paid_later = (
            replace(groups, profile=np.searchsorted(seen, groups.profile)) for groups in parts
        )
        profiles = tuple(self.profiles[position] for position in seen)
        return ClaimRecords(reported, finalised, paid_later, self.covariates, profiles)


@dataclass(frozen=True, eq=False)
class Experience:
    """A segment's triangles, all on one grid, with its volumes by origin and the inflation index.

    `paid` is always there. Any other measure is there only if the data records it.
    """

    segment: str
    triangles: Mapping[Measure, Triangle]
    payment_types: Mapping[str, Triangle] = field(default_factory=dict)
    """Paid, split by payment type; empty unless the data has two types or more. They add up to `paid`."""
    exposure: FloatArray | None = None
    """By origin; zero for an origin that has none."""
    earned_premium: FloatArray | None = None
    """By origin; zero for an origin that has none."""
    inflation: FloatArray | None = None
    """The index at the end of each period from the first origin to the as-at date."""
    claims: ClaimRecords | None = None
    """None for a segment that comes as triangles."""

    @property
    def paid(self) -> Triangle:
        return self.triangles["paid"]

    @property
    def calendar(self) -> Calendar:
        return self.paid.calendar

    def as_at(self, period: int) -> "Experience":
        """The experience as it stood at the end of an earlier period."""
        origins = period - self.paid.first_origin + 1

        def cut(values: FloatArray | None) -> FloatArray | None:
            return None if values is None else values[:origins]

        return replace(
            self,
            triangles={measure: triangle.as_at(period) for measure, triangle in self.triangles.items()},
            payment_types={name: triangle.as_at(period) for name, triangle in self.payment_types.items()},
            exposure=cut(self.exposure),
            earned_premium=cut(self.earned_premium),
            inflation=cut(self.inflation),
            claims=None if self.claims is None else self.claims.as_at(period),
        )
