"""The payments sub-model of every method that multiplies a volume by an average payment.

It is fitted in current values, once for each payment type, and forecasts in the money of the day.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from runoff.arrays import BoolArray, FloatArray
from runoff.experience import Experience
from runoff.models.glm.design import Cells
from runoff.models.glm.forms import HOERL, Form, development_shapes, payment_period_effects
from runoff.models.glm.increments import net_of_reversals, reversal_notes
from runoff.models.glm.inflation import Indexation, Trend, fit_indexation, superimposed_trend
from runoff.models.glm.sub_model import Observations, SubModel, draw_gamma, fit_sub_model, in_cells, on_grid
from runoff.models.interface import DeclinedError, FittedCells, Record
from runoff.settings.glm import GlmSettings, SubModelSettings
from runoff.triangle import Triangle

ALL_TYPES = "all"
LARGEST_LOADING = 1.25


@dataclass(frozen=True, eq=False)
class Basis:
    """What payments are spread over. Arrays broadcast to (..., origin, development)."""

    volume: FloatArray
    known: BoolArray | None = None
    """The past cells whose volume is known, if not all."""
    operational_time: FloatArray | None = None
    weights: FloatArray | None = None


class PaymentType(Record):
    model: SubModel
    trend: Trend
    loading: float = 1.0
    """Spreads the payments of cells that have no volume over the rest."""


class Payments(Record):
    indexation: Indexation
    types: dict[str, PaymentType]
    notes: tuple[str, ...] = ()

    def expected(
        self, experience: Experience, basis: Basis, chosen: BoolArray
    ) -> tuple[FloatArray, FloatArray]:
        """The mean and process variance of the payments in the chosen cells, on the grid."""
        volume, index = in_cells(basis.volume, chosen), self.indexation.factors(experience)[chosen]
        mean, variance = np.zeros((2, len(volume)))
        for part in self.types.values():
            rates = part.model.rates(_cells(part.model, experience.paid, basis, chosen))
            mean += part.loading * index * volume * rates
            variance += (part.loading * index) ** 2 * part.model.variance(rates, volume)
        if basis.weights is not None:
            variance /= basis.weights[chosen]
        return on_grid(mean, chosen), on_grid(variance, chosen)

    def project(self, experience: Experience, basis: Basis) -> FloatArray:
        return experience.paid.cash_flows(self.expected(experience, basis, experience.paid.future())[0])

    def fitted(self, experience: Experience, basis: Basis) -> FittedCells:
        paid = experience.paid
        known = paid.incremental_known if basis.known is None else paid.incremental_known & basis.known
        mean, variance = self.expected(experience, basis, known)
        return FittedCells(paid.incremental, mean, variance, known & (variance > 0))

    def simulate(
        self, experience: Experience, expected: Basis, drawn: Basis, draws: int, rng: np.random.Generator
    ) -> FloatArray:
        """Cash flows on the `drawn` basis. Parameter error is measured along the `expected` one."""
        paid, future = experience.paid, experience.paid.future()
        volume = in_cells(drawn.volume, future)
        weights = 1.0 if expected.weights is None else expected.weights[future]
        amounts = np.zeros((draws, int(future.sum())))
        for part in self.types.values():
            model = part.model
            rates = model.rates(_cells(model, paid, drawn, future))
            factors = model.draw_factors(_cells(model, paid, expected, future), draws, rng)
            variance = model.variance(rates, volume) * factors / weights
            amounts += part.loading * draw_gamma(rates * volume * factors, variance, rng)
        return paid.cash_flows(on_grid(amounts * self.indexation.factors(experience)[future], future))


def _cells(model: SubModel, paid: Triangle, basis: Basis, chosen: BoolArray) -> Cells:
    cells = model.timeline.cells(paid, chosen)
    if basis.operational_time is None:
        return cells
    return cells.with_operational_time(in_cells(basis.operational_time, chosen))


def average_payment_form(cells: Cells, periods_a_year: int) -> Form:
    return Form(HOERL, [development_shapes(cells), *payment_period_effects(cells, periods_a_year)])


def observed_payments(name: str, paid: Triangle, basis: Basis, index: FloatArray) -> Observations:
    """Payments in current values, net of reversals."""
    known = paid.incremental_known if basis.known is None else paid.incremental_known & basis.known
    amounts = net_of_reversals(paid).incremental / index
    return Observations(
        name,
        paid,
        amounts,
        basis.volume,
        known,
        operational_time=basis.operational_time,
        weights=basis.weights,
    )


def fit_payments(
    name: str,
    experience: Experience,
    basis: Basis,
    settings: GlmSettings,
    regression: SubModelSettings,
    default_form: Callable[[Cells, int], Form] = average_payment_form,
) -> Payments:
    indexation, inflation_note = fit_indexation(experience, settings)
    index = indexation.factors(experience)
    notes = [inflation_note, *reversal_notes(experience.paid)]

    def fit_each(triangles: Mapping[str, Triangle]) -> dict[str, PaymentType]:
        types = {}
        for kind, paid in triangles.items():
            observations = observed_payments(name, paid, basis, index)
            if len(triangles) > 1:
                observations = replace(observations, name=f"{name} ({kind})")
            model = fit_sub_model(observations, regression, default_form)
            trend = superimposed_trend(model, observations.cells(), paid.calendar.periods_a_year, settings)
            types[kind] = PaymentType(
                model=trend.applied_to(model), trend=trend, loading=loading_for(observations)
            )
        return types

    split = {kind: paid for kind, paid in experience.payment_types.items() if paid.cumulative.any()}
    if settings.by_payment_type and len(split) > 1:
        try:
            if any(paid.latest.sum() <= 0 for paid in split.values()):
                raise DeclinedError("One of them is not positive in total.")
            return Payments(indexation=indexation, types=fit_each(split), notes=tuple(notes))
        except DeclinedError as reason:
            notes.append(f"The payment types are modelled together. {reason}")
    return Payments(indexation=indexation, types=fit_each({ALL_TYPES: experience.paid}), notes=tuple(notes))


def loading_for(observations: Observations) -> float:
    loading = observations.outcomes[observations.known].sum() / observations.outcomes[observations.used].sum()
    if loading > LARGEST_LOADING:
        raise DeclinedError(
            f"{1 - 1 / loading:.0%} of the payments fall in cells with no claims to bear them, "
            f"so {observations.name} cannot be modelled."
        )
    return float(loading)
