"""Development beyond the triangle, from a curve through the factors f(k) or from a given factor.

    exponential      log(f - 1) = a + b k
    inverse power    log(f - 1) = a + b log k              (Sherman, 1984)
    Weibull          log(-log(1 - 1 / f)) = a + b log k

A named curve is the usual least-squares line through the factors above 1. The automatic tail is the
exponential, fitted to the later half of the factors by quasi-likelihood: it weighs each by its volume, and
counts a step with no development as evidence.
"""

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.models.development import FactorRule, chosen_pairs, estimate_development
from runoff.models.interface import DeclinedError, Diagnostics, Record, StoredArray
from runoff.settings.judgement import Basis, Curve, TailChoice
from runoff.triangle import Triangle

_YEARS = 30
_NEGLIGIBLE = 0.01
_NO_DEVELOPMENT = 1e-9
_FEWEST_FACTORS, _STILL_GROWING = 8, 0.1
# A fitted tail's coefficient of variation is held in this range: the curve's form is never certain, and
# beyond the top of it the tail is flagged as a guess.
_LEAST_VARIATION, _MOST_VARIATION = 0.25, 1.0
JUDGED_VARIATION = 0.5
"""The coefficient of variation of a tail that has no fit to give one."""


class Tail(Record):
    start: int
    """The last development period before the tail."""
    shares: StoredArray
    """Payments in each later period, for each unit paid by `start`. Empty where there is no tail."""
    variation: float = 0.0
    """The coefficient of variation of their sum."""
    dispersion: float = 0.0
    diagnostics: Diagnostics = Diagnostics()

    @property
    def factor(self) -> float:
        return 1 + float(self.shares.sum())


def no_tail(triangle: Triangle, note: str = "", warning: str = "") -> Tail:
    diagnostics = Diagnostics(notes=(note,) if note else (), warnings=(warning,) if warning else ())
    return Tail(start=triangle.developments, shares=np.zeros(0), diagnostics=diagnostics)


def automatic_tail(triangle: Triangle, basis: Basis = "paid", rule: FactorRule | None = None) -> Tail:
    rule = rule or FactorRule()
    steps = triangle.developments - 1
    if steps < 3:
        return no_tail(triangle, warning="There are too few factors to fit a tail, so none is allowed for.")
    try:
        growth = estimate_development(triangle, rule).factors - 1
    except DeclinedError:
        return no_tail(triangle, warning="There are no factors to fit a tail to, so none is allowed for.")
    first = min(steps // 2, steps - 3)
    volumes = np.maximum((triangle.cumulative[:, :-1] * chosen_pairs(triangle, rule)).sum(axis=0), 0.0)[
        first:
    ]
    growth, window = growth[first:], f"the {basis} factors from development period {first + 1} to {steps + 1}"
    settled = np.abs(growth[-max(2, 2 * triangle.calendar.periods_a_year) :]).max() < _NO_DEVELOPMENT
    if settled or volumes @ growth <= _NO_DEVELOPMENT * volumes.sum():
        return no_tail(triangle, f"There is no tail: {window} show no net growth, or end in none.")

    # Where the data shows less decay than this, the tail's mean term would be over a third of the triangle.
    slowest = 3 / triangle.developments
    level, decay, variation = _fit_decay(growth, volumes, slowest)
    later = len(growth) + np.arange(_YEARS * triangle.calendar.periods_a_year)
    doubts = []
    if basis == "paid" and decay <= slowest:
        doubts.append("the factors fall too slowly to fit, and the slowest allowed decay is used")
    if basis == "paid" and (growth < -0.5 * np.abs(growth).mean()).any():
        doubts.append("a factor is well below 1")
    if basis == "paid" and steps < _FEWEST_FACTORS and growth[-1] > _STILL_GROWING:
        doubts.append("the history is short, and its oldest origin is still being paid quickly")
    factors = 1 + level * np.exp(-decay * later)
    return described_tail(
        triangle, _emerged(factors), variation, f"an exponential curve through {window}", doubts, basis
    )


def _fit_decay(growth: FloatArray, volumes: FloatArray, slowest: float) -> tuple[float, float, float]:
    """Fit growth(k) = level exp(-decay k). The third figure is the variation of its sum beyond the data."""
    steps, amounts = np.arange(len(growth)), volumes * growth
    decays = np.geomspace(slowest, 3.0, 400)
    curves = volumes * np.exp(-np.outer(decays, steps))
    # The quasi-Poisson likelihood is greatest where the curve's mean step equals the data's.
    mean_steps = ratio(curves @ steps, curves.sum(axis=1))
    best = int(np.abs(mean_steps - amounts @ steps / amounts.sum()).argmin())
    level = float(ratio(amounts.sum(), curves[best].sum()))
    expected = level * curves[best]
    dispersion = ratio((amounts - expected) ** 2, expected).sum() / max(len(growth) - 2, 1)
    reach = len(growth) + 1 / np.expm1(decays[best]) - mean_steps[best]
    spread = expected @ (steps - mean_steps[best]) ** 2
    variance = dispersion * (1 / amounts.sum() + ratio(reach**2, spread))
    return level, float(decays[best]), float(np.sqrt(variance))


def curve_tail(
    triangle: Triangle, curve: Curve, rule: FactorRule, fit_from: int = 1, years: int = _YEARS
) -> Tail:
    name = curve.replace("_", " ").replace("weibull", "Weibull")
    window = f"the paid factors from development period {fit_from} to {triangle.developments}"
    try:
        factors = estimate_development(triangle, rule).factors[fit_from - 1 :]
    except DeclinedError:
        factors = np.zeros(0)
    rising = factors > 1 + _NO_DEVELOPMENT
    if (
        len(factors) >= 2
        and np.abs(factors[-2 * triangle.calendar.periods_a_year :] - 1).max() < _NO_DEVELOPMENT
    ):
        return no_tail(triangle, f"There is no tail: {window} end in no further growth.")
    if rising.sum() < 2:
        return no_tail(
            triangle, warning=f"No {name} tail is allowed for: fewer than two of {window} exceed 1."
        )

    def design(steps: FloatArray) -> FloatArray:
        return np.column_stack([np.ones(len(steps)), steps if curve == "exponential" else np.log(steps)])

    past = design(np.flatnonzero(rising).astype(float) + fit_from)
    later = design(triangle.developments + np.arange(float(years * triangle.calendar.periods_a_year)))
    response = np.log(-np.log1p(-1 / factors[rising]) if curve == "weibull" else factors[rising] - 1)
    line = np.linalg.lstsq(past, response)[0].astype(float)
    if (line[1] if curve == "weibull" else -line[1]) <= _NO_DEVELOPMENT:
        return no_tail(triangle, warning=f"No {name} tail is allowed for: {window} do not fall.")

    def extrapolated(parameters: FloatArray) -> FloatArray:
        values = np.exp(np.clip(later @ parameters, -50, 50))
        return np.asarray(-1 / np.expm1(-values) if curve == "weibull" else 1 + values)

    size = np.log(extrapolated(line)).sum()
    slopes = np.array([np.log(extrapolated(line + nudge)).sum() - size for nudge in 1e-6 * np.eye(2)]) / 1e-6
    scatter = ((response - past @ line) ** 2).sum() / max(len(past) - 2, 1)
    variation = float(ratio(np.sqrt(scatter * slopes @ np.linalg.solve(past.T @ past, slopes)), size))
    if size > np.log(100):
        return no_tail(triangle, warning=f"No {name} tail is allowed for: {window} give a factor over 100.")
    doubts = (
        [] if rising.all() else [f"factors of 1 or less ({(~rising).sum()} of them) are left out of the fit"]
    )
    return described_tail(
        triangle, _emerged(extrapolated(line)), variation, f"the {name} curve through {window}", doubts
    )


def given_tail(triangle: Triangle, choice: TailChoice, rule: FactorRule) -> Tail:
    """The payments are timed as the automatic tail's would be, or failing that halve each year."""
    factor, shares = choice.factor or 1.0, automatic_tail(triangle, rule=rule).shares
    if not len(shares):
        year = triangle.calendar.periods_a_year
        shares = 0.5 ** (np.arange(7 * year) / year)
    shares = shares[: choice.years * triangle.calendar.periods_a_year]
    return Tail(
        start=triangle.developments,
        shares=(factor - 1) * shares / shares.sum(),
        variation=JUDGED_VARIATION
        if choice.standard_error is None
        else float(ratio(choice.standard_error, factor - 1)),
        dispersion=_dispersion(triangle),
        diagnostics=Diagnostics(
            statistics={"tail_factor": factor},
            notes=(f"The tail factor of {factor:.4f} is given in the settings.",),
        ),
    )


def _emerged(factors: FloatArray) -> FloatArray:
    # Wild late factors must not overflow; a tail this large is flagged.
    return np.asarray(np.expm1(np.minimum(np.log(factors).cumsum(), np.log(100))))


def described_tail(
    triangle: Triangle,
    emerged: FloatArray,
    variation: float,
    source: str,
    doubts: list[str],
    basis: Basis = "paid",
) -> Tail:
    """A tail from its cumulative shares, with a note of its source and a warning if it is in doubt."""
    total = float(emerged[-1])
    if total < _NO_DEVELOPMENT:
        emerged, total = emerged[:0], 0.0
    kept = emerged[emerged < (1 - _NEGLIGIBLE) * total]
    if total > 0.5:
        doubts = [*doubts, "it adds more than half to the cost"]
    # A doubt about a tail too small to matter is not worth a mark.
    if variation > _MOST_VARIATION and total > 0.005:
        doubts = [*doubts, "its standard error is larger than the tail itself"]
    name = "tail factor" if basis == "paid" else "incurred tail factor"
    warning = f"The {name} of {1 + total:.4f} may be implausible: {'; '.join(doubts)}."
    return Tail(
        start=triangle.developments,
        shares=np.diff(np.append(kept, total), prepend=0.0) if total else emerged,
        variation=float(np.clip(variation, _LEAST_VARIATION, _MOST_VARIATION)),
        dispersion=_dispersion(triangle),
        diagnostics=Diagnostics(
            statistics={name.replace(" ", "_"): 1 + total},
            notes=(f"The {name} of {1 + total:.4f} is from {source}.",),
            warnings=(warning,) if doubts else (),
        ),
    )


def _dispersion(triangle: Triangle) -> float:
    """Variance over mean for the increments in the later half of the triangle."""
    try:
        cells = estimate_development(triangle).fitted(triangle)
    except DeclinedError:
        return 0.0
    late = np.s_[:, triangle.developments // 2 :]
    return float(ratio(((cells.actual - cells.expected)[late] ** 2).sum(), np.abs(cells.actual[late]).sum()))
