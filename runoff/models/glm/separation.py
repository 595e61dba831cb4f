"""Taylor's arithmetic separation method, solved as an over-dispersed Poisson GLM.

    E[Y[k, j]] = N[k] x r[j] x lambda[k + j - 1]

N is the number of claims incurred, or else the exposure. Each development period has its own r and each
payment period its own lambda. Future lambdas start from the last year's and follow the damped trend of the
last ten years'. Both are linear in the log lambdas, so the forecast is a sub-model like any other.
"""

from dataclasses import dataclass, replace

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.glm.claim_numbers import ClaimNumbers, fit_claim_numbers
from runoff.models.glm.design import Timeline
from runoff.models.glm.increments import reversal_notes
from runoff.models.glm.inflation import fit_indexation, superimposed_trend
from runoff.models.glm.payments import ALL_TYPES, Basis, Payments, PaymentType, loading_for, observed_payments
from runoff.models.glm.regression import Errors
from runoff.models.glm.review import reviewed
from runoff.models.glm.sub_model import Observations, SubModel
from runoff.models.glm.two_way import TwoWay, fit_two_way, row_shares
from runoff.models.glm.volumes import best_volume, origin_volume
from runoff.models.interface import DeclinedError, Fit, FittedCells, StoredArray
from runoff.settings.glm import GlmSettings

YEARS_OF_TREND = 10


class SeparationFit(Fit):
    numbers: ClaimNumbers | None
    payments: Payments
    departures: StoredArray
    """Each past payment period's lambda over the line that the forecast follows."""

    def project(self, experience: Experience) -> FloatArray:
        return self.payments.project(experience, _basis(experience, self.numbers))

    def simulate(self, experience: Experience, draws: int, rng: np.random.Generator) -> FloatArray:
        expected = drawn = _basis(experience, self.numbers)
        if self.numbers is not None:
            drawn = Basis(self.numbers.simulate(experience, draws, rng).incurred)
        return self.payments.simulate(experience, expected, drawn, draws, rng)

    def fitted(self, experience: Experience) -> FittedCells:
        paid, basis = experience.paid, _basis(experience, self.numbers)
        period = (
            paid.diagonal + paid.first_origin - self.payments.types[ALL_TYPES].model.timeline.first_origin
        )
        was_fitted = (period >= 0) & (period < len(self.departures))
        departures = np.where(was_fitted, self.departures[period * was_fitted], 1.0)
        return self.payments.fitted(experience, replace(basis, volume=basis.volume * departures))


@dataclass(frozen=True)
class Separation:
    settings: GlmSettings

    def fit(self, experience: Experience) -> SeparationFit:
        paid, numbers = experience.paid, None
        if "reported" in experience.triangles:
            numbers = fit_claim_numbers(experience, self.settings)
        elif best_volume(experience) != "exposure":
            raise DeclinedError("The data has neither counts of reported claims nor exposure.")
        indexation, inflation_note = fit_indexation(experience, self.settings)
        basis = _basis(experience, numbers)
        observations = observed_payments("the separation index", paid, basis, indexation.factors(experience))

        used = observations.used
        by_payment_period = paid.diagonal[used], np.nonzero(used)[1]
        response, weights = np.zeros((2, *used.shape))
        response[by_payment_period] = ratio(observations.outcomes, basis.volume)[used]
        weights[by_payment_period] = np.broadcast_to(basis.volume, used.shape)[used]
        solution = fit_two_way(response, weights, power=1.0)

        model, departures = _forecasting_model(solution, weights, observations)
        trend = superimposed_trend(model, observations.cells(), paid.calendar.periods_a_year, self.settings)
        whole = PaymentType(model=trend.applied_to(model), trend=trend, loading=loading_for(observations))
        payments = Payments(indexation=indexation, types={ALL_TYPES: whole})
        fit = SeparationFit(numbers=numbers, payments=payments, departures=departures)
        statistics = {"dispersion": solution.dispersion, "superimposed_inflation": trend.rate}
        notes = [*(numbers.notes if numbers else []), inflation_note, *reversal_notes(paid), trend.note]
        return reviewed(fit, experience, solution.parameters, statistics, notes, trend.warnings)


def _basis(experience: Experience, numbers: ClaimNumbers | None) -> Basis:
    return Basis(
        origin_volume(experience, "exposure") if numbers is None else numbers.project(experience).incurred
    )


def _forecasting_model(
    solution: TwoWay, weights: FloatArray, observations: Observations
) -> tuple[SubModel, FloatArray]:
    """The sub-model with a term for each development period and a line for the lambdas."""
    triangle, index = observations.triangle, solution.levels
    information = weights * np.outer(index, solution.pattern)
    precision = information.sum(axis=1)
    to_line = _line_through(precision, triangle.calendar.periods_a_year)
    line = to_line @ np.log(np.where(index > 0, index, 1.0))

    # Coefficients: intercept + log r[j] for each column with payments, then the slope.
    columns = np.flatnonzero(solution.pattern > 0)
    from_index = to_line[[0] * len(columns) + [1]]
    from_pattern = -from_index @ row_shares(information)
    from_pattern[np.arange(len(columns)), columns] += 1
    covariance = from_pattern @ solution.covariance @ from_pattern.T
    covariance += (from_index * ratio(solution.dispersion, precision)) @ from_index.T
    coefficients = np.append(line[0] + np.log(solution.pattern[columns]), line[1])

    empty = np.flatnonzero(solution.pattern[: columns[-1]] == 0)
    model = SubModel(
        name=observations.name,
        timeline=Timeline.of(triangle),
        developments=int(columns[-1]) + 1,
        nil_developments=tuple((empty + 1).tolist()),
        terms=(*(f"development == {column + 1}" for column in columns), "payment"),
        coefficients=coefficients,
        covariance=covariance,
        errors=Errors(),
        dispersion=solution.dispersion,
    )
    return model, index / np.exp(line[0] + line[1] * np.arange(1, len(index) + 1))


def _line_through(precision: FloatArray, periods_a_year: int) -> FloatArray:
    """The two rows that turn log lambdas into the line's intercept and slope."""
    period = np.arange(1.0, len(precision) + 1)
    recent, latest = (
        precision * (period > period[-1] - years * periods_a_year) for years in (YEARS_OF_TREND, 1)
    )
    if np.count_nonzero(recent) < 3 or not latest.any():
        raise DeclinedError("Too few recent periods have payments to give an index and its trend.")
    centred = period - np.average(period, weights=recent)
    slope = recent * centred / (recent @ centred**2)
    level = latest / latest.sum()
    return np.array([level - (level @ period) * slope, slope])
