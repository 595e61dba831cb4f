"""The indicative effect on the adopted cash flows, if a band's departure from the expected were to last."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from runoff.arrays import FloatArray, ratio
from runoff.experience import Experience
from runoff.models.glm.sub_model import SubModel
from runoff.models.interface import Fit, Record
from runoff.monitoring.grids import development_of
from runoff.monitoring.series import Series, bare
from runoff.monitoring.significance import Band

_PATHS = {
    "claim_numbers": ("numbers", "reporting"),
    "finalisations": ("finalisation_rates",),
    "new_active_claims": ("active", "new"),
    "continuance": ("active", "continuance"),
}
_NEAREST_TO_CERTAIN = 1e-3


@dataclass(frozen=True, eq=False)
class Effects:
    fits: Mapping[str, Fit]
    experience: Experience
    flows: FloatArray
    """The previous valuation's model on the new experience."""
    _projections: dict[str, FloatArray] = field(default_factory=dict)

    def of(self, series: Series, band: Band, relativity: float) -> FloatArray:
        """The change in each cash flow."""
        relativity = max(relativity, 0.0)
        if series.is_count:
            return self._through_method(series, band, relativity)
        development = development_of(*self.flows.shape) + 1
        within = (development >= band.first) & (development <= (band.last or np.inf))
        if series.name != "incurred":
            return np.asarray((relativity - 1) * self.flows * within)
        # The ratio is that of a development factor, so it counts once for each step still to come.
        paid, outstanding = self.experience.paid, self.flows.sum(axis=1)
        steps = paid.future()[:, band.columns].sum(axis=1)
        change = (paid.latest + outstanding) * (relativity - 1) * steps
        return np.asarray(self.flows * np.maximum(ratio(change, outstanding), -1)[:, None])

    def _through_method(self, series: Series, band: Band, relativity: float) -> FloatArray:
        """Project the method with its future rates changed, and move each origin in proportion."""
        fit, view = bare(self.fits[series.method], self.experience)
        if series.method not in self._projections:
            self._projections[series.method] = fit.project(view).sum(axis=1)
        before = self._projections[series.method]
        changed = _changed(fit, _PATHS[series.name], series, band, relativity, view.paid.as_at_period)
        after = changed.project(view).sum(axis=1) if isinstance(changed, Fit) else before
        return np.asarray(self.flows * ratio(after - before, before)[:, None])


def _changed(
    part: Record, path: tuple[str, ...], series: Series, band: Band, relativity: float, after: int
) -> Record:
    if not isinstance(part, SubModel):
        inner = _changed(getattr(part, path[0]), path[1:], series, band, relativity, after)
        return part.model_copy(update={path[0]: inner})
    shift = np.log(max(relativity, _NEAREST_TO_CERTAIN))
    if part.errors.binomial:
        # Binomial variance over the mean is one less the rate.
        staying = ratio(series.variance[:, band.columns].sum(), series.expected[:, band.columns].sum())
        rate = 1 - float(staying)
        rates = np.clip([rate, rate * relativity], _NEAREST_TO_CERTAIN, 1 - _NEAREST_TO_CERTAIN)
        shift = np.diff(part.errors.link(rates))[0]
    term = f"(development >= {band.first}) * (payment > {after - part.timeline.first_origin + 1})"
    if band.last is not None:
        term += f" * (development <= {band.last})"
    return part.model_copy(
        update={"terms": (*part.terms, term), "coefficients": np.append(part.coefficients, shift)}
    )
