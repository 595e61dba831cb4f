"""McGuire's (2012) snapshot of experience and her budget update, in undiscounted gross payments.

    hindsight estimate = paid since the opening date + outstanding now
                       = opening estimate + change from experience + change from parameters

The current accident year is the whole financial year of the as-at date, with its origins still to come.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray
from runoff.experience import Experience
from runoff.models.adopted import ADOPTED
from runoff.models.development import added, resized
from runoff.models.interface import Fit
from runoff.monitoring.carry import carry
from runoff.monitoring.grids import moved
from runoff.monitoring.new_origins import planned_flows
from runoff.monitoring.to_date import LateBookings, latest_by_origin, to_date
from runoff.settings.models import ModelSettings


@dataclass(frozen=True)
class ExhibitLine:
    opening: float
    experience: float
    """The old parameters on the new data, with what has been paid."""
    parameters: float
    paid: float
    """Since the opening date. A restatement of earlier payments is no part of it."""
    budget_payments: float
    """From the opening date to the year end, as the opening estimate had them."""
    updated_payments: float

    @property
    def change(self) -> float:
        return self.experience + self.parameters

    @property
    def hindsight(self) -> float:
        return self.opening + self.change

    @property
    def budget_closing(self) -> float:
        """Outstanding at the year end, as the opening estimate had it."""
        return self.opening - self.budget_payments

    @property
    def updated_closing(self) -> float:
        return self.hindsight - self.updated_payments

    def __add__(self, other: "ExhibitLine") -> "ExhibitLine":
        return ExhibitLine(**{name: amount + getattr(other, name) for name, amount in vars(self).items()})


@dataclass(frozen=True)
class Exhibits:
    opening_period: int
    as_at_period: int
    year_end_period: int
    prior_years: ExhibitLine
    current_year: ExhibitLine

    @property
    def total(self) -> ExhibitLine:
        return self.prior_years + self.current_year


def exhibits(
    previous_fits: Mapping[str, Fit],
    previous: Experience,
    experience: Experience,
    settings: ModelSettings,
    revised: Fit | FloatArray | None = None,
    late: LateBookings | None = None,
) -> Exhibits:
    """Raises `DeclinedError` where the previous valuation cannot be carried.

    `revised` gives the change from parameters: today's adopted fit, or monitoring's indicative change.
    `late` has the payments that were booked in a later period than their own.
    """
    paid, before, year = experience.paid, previous.paid, experience.calendar.periods_a_year
    carried = carry(previous_fits, previous, experience, settings).project(experience)
    if isinstance(revised, Fit):
        closing = revised.project(experience)
    else:
        closing = carried if revised is None else added(carried, revised)
    year_end = paid.as_at_period - paid.as_at_period % year + year - 1
    first = min(paid.first_origin, before.first_origin)

    def to_year_end(known: Experience, flows: FloatArray) -> FloatArray:
        planned = planned_flows(known, flows, year_end - known.paid.as_at_period)
        periods = max(flows.shape[1], planned.shape[1])
        rows = np.concatenate([resized(flows, periods), resized(planned, periods)])
        return moved(rows, known.paid.first_origin, first)

    opening = to_year_end(previous, previous_fits[ADOPTED].project(previous))
    carried, closing = to_year_end(experience, carried), to_year_end(experience, closing)
    at_opening = to_date(paid, before.as_at_period, late, latest_by_origin(before))
    since = resized(moved(paid.latest - at_opening, paid.first_origin, first), len(opening))

    def line(rows: slice) -> ExhibitLine:
        payments = since[rows].sum()
        return ExhibitLine(
            opening=float(opening[rows].sum()),
            experience=float(payments + carried[rows].sum() - opening[rows].sum()),
            parameters=float(closing[rows].sum() - carried[rows].sum()),
            paid=float(payments),
            budget_payments=float(opening[rows, : year_end - before.as_at_period].sum()),
            updated_payments=float(payments + closing[rows, : year_end - paid.as_at_period].sum()),
        )

    split = max(len(opening) - year, 0)
    return Exhibits(
        before.as_at_period, paid.as_at_period, year_end, line(slice(split)), line(slice(split, None))
    )
