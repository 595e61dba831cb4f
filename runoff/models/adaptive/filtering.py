"""The EDF filter run along a triangle's diagonals, with a state that can be stored and resumed."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from runoff.arrays import BoolArray, FloatArray, IntArray, ratio
from runoff.models.adaptive.edf import edf_update
from runoff.models.adaptive.evolution import Evolution
from runoff.models.adaptive.families import Family
from runoff.models.adaptive.kalman import State
from runoff.models.development import added
from runoff.models.interface import Record, StoredArray

_TOLERANCE = 1e-4
"""Of Newton's last move. The error that is left is about its square."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """Observed rates, such as average payments. Each array has an entry an observation."""

    common: FloatArray
    """The design of the common parameters."""
    by_row: FloatArray
    """The design of a row's parameters."""
    origin: IntArray
    period: IntArray
    """Like `origin`, counted from the filter's first period."""
    observed: FloatArray
    volume: FloatArray
    weight: FloatArray
    """The volume, less where an observation is trusted less."""
    band: IntArray
    """Where it is shown: its development period from 0, or its band of operational time."""

    def where(self, chosen: BoolArray | slice) -> "Evidence":
        return Evidence(**{name: values[chosen] for name, values in vars(self).items()})


class Comparison(Record):
    """Totals by band: the actual amount, and that expected before and after it was seen."""

    volume: StoredArray = np.zeros(0)
    actual: StoredArray = np.zeros(0)
    before: StoredArray = np.zeros(0)
    after: StoredArray = np.zeros(0)

    def plus(self, other: "Comparison") -> "Comparison":
        mine, theirs = vars(self), vars(other)
        return Comparison(**{name: added(mine[name], theirs[name]) for name in mine})


class Revision(Record):
    """What one diagonal did."""

    tracked: StoredArray
    errors: StoredArray
    """The standard errors of `tracked`."""
    credibility: float
    """The share of the uncertainty in the diagonal's expected total that its data removed."""
    observations: int
    converged: bool
    rates: StoredArray
    """By band, once it was added."""


class Filter(Record):
    family: Family
    dispersion: float
    drift: StoredArray
    row_drift: StoredArray
    transition: StoredArray
    origins_a_row: int
    tracks: StoredArray
    """Combinations of the common parameters whose paths are kept: track by parameter."""
    mean: StoredArray
    covariance: StoredArray
    revisions: tuple[Revision, ...] = ()
    latest: Comparison = Comparison()
    overall: Comparison = Comparison()

    @property
    def state(self) -> State:
        return State(self.mean, self.covariance)

    @property
    def evolution(self) -> Evolution:
        return Evolution(self.drift, self.row_drift, self.transition)

    @property
    def rows(self) -> int:
        return -(-len(self.revisions) // self.origins_a_row)

    def continued(self, evidence: Evidence, periods: int) -> Self:
        """Add each diagonal that is not yet in, until there are `periods`. An empty one only adds drift."""
        evolution, state, revisions = self.evolution, self.state, list(self.revisions)
        latest, overall = self.latest, self.overall
        for period in range(len(revisions), periods):
            new = evidence.where(evidence.period == period)
            prior = evolution.advance(state, adds_row=period % self.origins_a_row == 0)
            rows = new.origin // self.origins_a_row
            design = evolution.design(new.common, new.by_row, rows, period // self.origins_a_row + 1)
            weights = new.weight / self.dispersion
            step = edf_update(prior, design, new.observed, weights, self.family, _TOLERANCE)
            state = step.state

            before, after = (self.family.mean(each.predictor(design)) for each in (prior, state))
            volume, actual, expected, fitted = (
                np.bincount(new.band, new.volume * rates).astype(float)
                for rates in (1.0, new.observed, before, after)
            )
            latest = Comparison(volume=volume, actual=actual, before=expected, after=fitted)
            overall = overall.plus(latest)
            total, size = (new.volume * before) @ design, evolution.common
            common = State(state.mean[:size], state.covariance[:size, :size])
            left = ratio(state.predictor_variance(total), prior.predictor_variance(total), otherwise=1.0)
            revisions.append(
                Revision(
                    tracked=common.predictor(self.tracks),
                    errors=np.sqrt(common.predictor_variance(self.tracks)),
                    credibility=max(1 - float(left), 0.0),
                    observations=len(weights),
                    converged=bool(step.converged),
                    rates=ratio(fitted, volume),
                )
            )
        reached = {"mean": state.mean, "covariance": state.covariance, "revisions": tuple(revisions)}
        return self.model_validate(dict(self) | reached | {"latest": latest, "overall": overall})
