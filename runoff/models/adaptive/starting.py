"""Turn a static form into an evolving one: set its prior, calibrate its drift, and filter the history."""

import re
from dataclasses import dataclass, replace

import numpy as np

from runoff.arrays import FloatArray
from runoff.errors import InputError
from runoff.models.adaptive.calibration import History, Walk, calibrate, static_predictor, variance_curve
from runoff.models.adaptive.evolving import EvolvingModel, Layout, Rates
from runoff.models.adaptive.families import BINOMIAL, power_variance
from runoff.models.adaptive.filtering import Filter
from runoff.models.adaptive.kalman import State
from runoff.models.adaptive.mulquiney import PRESETS
from runoff.models.glm.design import INTERCEPT
from runoff.models.glm.sub_model import SubModel
from runoff.settings.adaptive import DriftSettings, Preset
from runoff.settings.glm import GlmSettings, SubModelSettings
from runoff.triangle import Triangle

MOST_ROWS = 48
_LEVEL_STEP, _RATE_STEP = 0.08, 0.02
"""The usual standard deviations over a year."""
_MULTIPLES = np.array([0, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4])
"""Of the usual size, among which a drift's is chosen."""

# Prior standard deviations, on the scale of the predictor.
_CURVE = 10.0
_BREAK = 0.5
_COVARIATE = 1.0
_INFLATION = 0.1


@dataclass(frozen=True, eq=False)
class Plan:
    form: SubModel
    drift: Preset | DriftSettings
    spreads: FloatArray | None = None
    """The prior standard deviation of each of the form's coefficients; by default, vague."""
    inflation: tuple[float, ...] = ()
    """For each leading term that inflates, how freely its rate moves beside the intercept's."""
    damping: float = 0.0
    breaks: tuple[str, ...] = ()


def curve_of(static: SubModel, settings: SubModelSettings) -> SubModel:
    """A static form without the effects of time that it chose, whose place the drift takes."""
    if settings.formula is not None:
        return static
    kept = [at for at, term in enumerate(static.terms) if not re.search(r"\b(accident|payment)\b", term)]
    terms = tuple(static.terms[at] for at in kept)
    return static.model_copy(update={"terms": terms, "coefficients": static.coefficients[kept]})


def damping_of(settings: GlmSettings) -> float:
    """The user's own path of superimposed inflation is in the index, and replaces the filter's."""
    return settings.superimposed_damping if settings.superimposed_inflation is None else 0.0


def start_filter(plan: Plan, rates: Rates, triangle: Triangle) -> EvolvingModel:
    periods_a_year, errors = triangle.calendar.periods_a_year, plan.form.errors
    origins_a_row = -(-triangle.origins // MOST_ROWS)
    tilt = _tilt(rates)
    layout, prior = _with_prior(plan, rates, tilt, triangle)
    size, trending = len(prior.mean), np.arange(layout.trending)
    transition = np.eye(size)
    transition[trending, size - layout.trending + trending] = 1.0
    family = BINOMIAL if errors.binomial else power_variance(errors.power)
    walks = _walks(plan, size, periods_a_year, origins_a_row)
    evidence = layout.evidence(rates)
    history = History(evidence, family, prior, transition, walks, origins_a_row)
    predictor = static_predictor(history)
    if not errors.binomial:
        layout = layout.model_copy(update={"variance_curve": variance_curve(history, predictor)})
        history = replace(history, evidence=layout.evidence(rates))
    # Counts vary at least as binomial ones do, whatever a sparse triangle suggests.
    found = calibrate(history, predictor, least_dispersion=float(errors.binomial))

    drift = np.sum([(found.sizes[walk.name] * walk.common) ** 2 for walk in walks], axis=0)
    row_drift = np.sum([(found.sizes[walk.name] * walk.by_row) ** 2 for walk in walks], axis=0)
    typical = np.average(evidence.common, axis=0, weights=rates.volume * rates.observed)
    model = EvolvingModel(
        form=layout.form.model_copy(update={"dispersion": found.dispersion, "covariance": np.zeros(0)}),
        trending=layout.trending,
        tilt=tilt,
        variance_curve=layout.variance_curve,
        row_terms=tuple(term for term, step in zip(layout.row_terms, row_drift, strict=True) if step),
        covariates=layout.covariates,
        steps=dict(found.sizes),
        periods_a_year=periods_a_year,
        damping=plan.damping,
        filter=Filter(
            family=family,
            dispersion=found.dispersion,
            drift=drift,
            row_drift=row_drift[row_drift > 0],
            transition=transition,
            origins_a_row=origins_a_row,
            tracks=np.array([typical, periods_a_year * (typical @ transition - typical)]),
            mean=found.start.mean,
            covariance=found.start.covariance,
        ),
    )
    return model.continued(rates, triangle.origins)


def _tilt(rates: Rates) -> str:
    """A term that moves cost between early and late, and leaves its total much as it was."""
    cells = rates.cells
    variable = "operational_time" if "operational_time" in cells.variables else "log(development)"
    return f"{variable} + {-np.average(cells.column(variable), weights=rates.volume * rates.observed):.3f}"


def _with_prior(plan: Plan, rates: Rates, tilt: str, triangle: Triangle) -> tuple[Layout, State]:
    form, spreads = plan.form, plan.spreads
    if spreads is None:
        spreads = _CURVE / np.maximum(np.ptp(rates.cells.design(form.terms), axis=0), 1.0)
    breaks = [
        term
        for first in _break_origins(plan.breaks, triangle)
        for term in (f"accident >= {first}", f"(accident >= {first}) * ({tilt})")
    ]
    covariates = 0 if rates.covariates is None else rates.covariates.shape[1]
    inflation = _INFLATION / triangle.calendar.periods_a_year * np.array(plan.inflation)
    spreads = np.concatenate([spreads, [_BREAK] * len(breaks), [_COVARIATE] * covariates, inflation])
    mean = np.append(form.coefficients, np.zeros(len(spreads) - len(form.terms)))
    layout = Layout(
        form=form.model_copy(update={"terms": (*form.terms, *breaks)}),
        trending=len(plan.inflation),
        tilt=tilt,
        row_terms=(INTERCEPT, tilt),
        covariates=covariates,
    )
    return layout, State(mean, np.diag(spreads**2))


def _break_origins(labels: tuple[str, ...], triangle: Triangle) -> list[int]:
    """Counted from 1, as `accident` is. A break before the data divides nothing."""
    origins = set()
    for label in labels:
        period = triangle.calendar.period_named(label)
        if period is None:
            raise InputError(
                f"The setting adaptive.breaks has {label!r}, which is not an origin. "
                f"Write a label such as {triangle.calendar.label(triangle.first_origin)!r}."
            )
        origins.add(period - triangle.first_origin + 1)
    return sorted(origin for origin in origins if origin > 1)


def _walks(plan: Plan, size: int, periods_a_year: int, origins_a_row: int) -> list[Walk]:
    given, a_period = _given_steps(plan.drift), periods_a_year**-0.5
    a_row, none = a_period * origins_a_row**0.5, np.zeros(size)
    inflation = np.append(none[len(plan.inflation) :], plan.inflation) / periods_a_year
    kinds = [
        ("payment_level", a_period * np.eye(size)[0], [0.0, 0.0], _LEVEL_STEP),
        ("inflation_rate", a_period * inflation, [0.0, 0.0], _RATE_STEP),
        ("accident_level", none, [a_row, 0.0], _LEVEL_STEP),
        ("accident_shape", none, [0.0, a_row], _LEVEL_STEP),
    ]
    walks = []
    for name, common, by_row, usual in kinds:
        step = given[name]
        if common.any() or any(by_row):
            sizes = (usual * _MULTIPLES).tolist() if step is None else [step]
            # A drifting shape doubles the size of the state.
            walks.append(Walk(name, common, np.array(by_row), sizes, usual, name == "accident_shape"))
    return walks


def _given_steps(drift: Preset | DriftSettings) -> dict[str, float | None]:
    if isinstance(drift, DriftSettings):
        return dict(drift)
    if drift == "auto":
        return dict(DriftSettings())
    # A preset is a quarter's step, and four of those make twice the standard deviation.
    step = 2 * PRESETS.get(drift, 0.0)
    return {walk: step if walk == "payment_level" else 0.0 for walk in DriftSettings.model_fields}
