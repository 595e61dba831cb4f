"""All that a model may know about one segment at one date."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from runoff.arrays import FloatArray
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
        )
