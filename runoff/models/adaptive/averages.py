"""Average payments in the cells of a triangle, as the adaptive PPCI and PPCF filter and forecast them."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Self

import numpy as np

from runoff.arrays import BoolArray, FloatArray
from runoff.experience import Experience
from runoff.models.adaptive.evolving import EvolvingModel, Rates
from runoff.models.adaptive.resuming import AdaptiveFit
from runoff.models.adaptive.starting import Plan, curve_of, damping_of, start_filter
from runoff.models.glm.design import Cells
from runoff.models.glm.payments import ALL_TYPES, Basis, Payments, observed_payments
from runoff.models.glm.sub_model import Observations, SubModel, draw_gamma, in_cells, on_grid
from runoff.models.interface import FittedCells
from runoff.models.memory import remembered
from runoff.settings.adaptive import AdaptiveSettings
from runoff.settings.glm import GlmSettings, SubModelSettings
from runoff.triangle import Triangle

_TRACE = 1e-7


def cells_of(form: SubModel, triangle: Triangle, chosen: BoolArray, times: FloatArray | None) -> Cells:
    cells = form.timeline.cells(triangle, chosen)
    return cells if times is None else cells.with_operational_time(in_cells(times, chosen))


def rates_in(observations: Observations, form: SubModel) -> Rates:
    """The observed rates, in the cells that have a volume and that the form covers."""
    triangle = observations.triangle
    volume = np.broadcast_to(observations.volume, triangle.known.shape)
    used = observations.known & (volume > 0) & (np.arange(triangle.developments) < form.developments)
    observed = observations.outcomes[used] / volume[used]
    weight = volume if observations.weights is None else volume * observations.weights
    # A trace in place of zero keeps the likelihood of gamma errors bounded.
    return Rates(
        cells_of(form, triangle, used, observations.operational_time),
        np.maximum(observed, _TRACE * observed.mean()) if used.any() else observed,
        volume[used],
        weight[used],
        np.nonzero(used)[1],
    )


def widened(model: EvolvingModel, triangle: Triangle) -> EvolvingModel:
    """A curve that reached the edge of the last triangle reaches the edge of this one."""
    if model.form.developments < triangle.developments - 1:
        return model
    form = model.form.model_copy(update={"developments": triangle.developments})
    return model.model_copy(update={"form": form})


def start_payments(
    static: Payments,
    experience: Experience,
    basis: Basis,
    glm: GlmSettings,
    regression: SubModelSettings,
    settings: AdaptiveSettings,
) -> EvolvingModel:
    form = curve_of(static.types[ALL_TYPES].model, regression)
    observations = observed_payments(form.name, experience.paid, basis, static.indexation.factors(experience))
    plan = Plan(form, settings.drift, inflation=(1.0,), damping=damping_of(glm), breaks=settings.breaks)
    return start_filter(plan, rates_in(observations, form), experience.paid)


class AveragesFit(AdaptiveFit, ABC):
    loading: float
    """Spreads the payments of cells that have no volume over the rest."""

    @abstractmethod
    def past_basis(self, experience: Experience) -> Basis: ...

    @abstractmethod
    def future_basis(self, experience: Experience) -> Basis: ...

    @abstractmethod
    def drawn_basis(self, experience: Experience, draws: int, rng: np.random.Generator) -> Basis: ...

    def with_latest_diagonal(self, experience: Experience) -> Self:
        model, index = widened(self.payments, experience.paid), self.indexation.factors(experience)
        observations = observed_payments("", experience.paid, self.past_basis(experience), index)
        payments = model.continued(rates_in(observations, model.form), len(model.filter.revisions) + 1)
        return self.model_copy(update={"payments": payments})

    def project(self, experience: Experience) -> FloatArray:
        paid, basis = experience.paid, self.future_basis(experience)
        future = self._covered(paid.future())
        rates = self.payments.rates(cells_of(self.payments.form, paid, future, basis.operational_time))
        return paid.cash_flows(on_grid(rates, future) * basis.volume * self._to_money(experience))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        paid, model, future = experience.paid, self.payments, self._covered(experience.paid.future())
        expected, drawn = self.future_basis(experience), self.drawn_basis(experience, draws, rng)
        cells = cells_of(model.form, paid, future, expected.operational_time)
        rates = model.rates(cells)
        if drawn.operational_time is not None:
            rates = rates * model.along(cells_of(model.form, paid, future, drawn.operational_time), cells)
        volume = in_cells(drawn.volume, future)
        factors = model.draw_factors(cells, draws, rng)
        variance = model.variance(cells, rates, volume) * factors
        if expected.weights is not None:
            variance /= expected.weights[future]
        amounts = draw_gamma(rates * volume * factors, variance, rng)
        return paid.cash_flows(on_grid(amounts * self._to_money(experience)[future], future))

    def fitted(self, experience: Experience) -> FittedCells:
        """Each cell as the filter fitted it on meeting its diagonal, or forecast it if it has not."""
        paid, model, basis = experience.paid, self.payments, self.past_basis(experience)
        known = self._covered(paid.incremental_known & (True if basis.known is None else basis.known))
        cells = cells_of(model.form, paid, known, basis.operational_time)
        rates = on_grid(model.rates(cells), known)
        for period, revision in enumerate(model.filter.revisions, self.first_origin - paid.first_origin):
            rows, columns = np.nonzero(known & (paid.diagonal == period))
            met = columns < len(revision.rates)
            rates[rows[met], columns[met]] = revision.rates[columns[met]]
        money = self._to_money(experience)
        volume = np.broadcast_to(basis.volume, known.shape)
        variance = on_grid(model.variance(cells, rates[known], volume[known]), known) * money**2
        if basis.weights is not None:
            variance /= basis.weights
        return FittedCells(paid.incremental, rates * volume * money, variance, known & (variance > 0))

    def _covered(self, cells: BoolArray) -> BoolArray:
        return cells & (np.arange(cells.shape[1]) < self.payments.form.developments)

    def _to_money(self, experience: Experience) -> FloatArray:
        return self.loading * self.indexation.factors(experience)


@remembered
def undivided(experience: Experience) -> Experience:
    """A filter takes all payment types together."""
    return replace(experience, payment_types={}) if experience.payment_types else experience
