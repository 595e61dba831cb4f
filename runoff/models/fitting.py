"""Fit a method by name, with the tail and the load for large claims that the settings ask for."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from runoff.experience import Experience
from runoff.models.adaptive.resuming import AdaptiveFit, AdaptiveModel
from runoff.models.diagnostics import chain_ladder_tests
from runoff.models.incurred import case_estimate_tail
from runoff.models.interface import DeclinedError, Diagnostics, Fit
from runoff.models.large_claims import LoadedFit, capped, load_large_claims
from runoff.models.registry import METHODS
from runoff.models.selection import factor_rule
from runoff.models.tailed import TailedFit, with_tail
from runoff.models.tails import Tail, automatic_tail, curve_tail, given_tail, no_tail
from runoff.settings.judgement import TailChoice
from runoff.settings.models import ModelSettings
from runoff.triangle import Triangle

Regressions = dict[tuple[str, int, bool, str], Fit | str]
"""One segment's GLM fits, or the reasons they declined, by method, as-at period, cap and their settings."""


@dataclass(frozen=True, eq=False)
class Fitter:
    experience: Experience
    settings: ModelSettings
    regressions: Regressions = field(default_factory=dict)
    diagnosed: bool = True
    """Whether to test the chain ladder's assumptions. A refit for a figure alone has no need to."""
    previous: Mapping[str, Fit] = field(default_factory=dict)
    """An earlier valuation's fits, from which the adaptive methods may resume."""
    _failures: dict[Triangle, tuple[str, ...]] = field(default_factory=dict, init=False)
    _completed: dict[str, Fit] = field(default_factory=dict, init=False)

    def fit(self, name: str) -> Fit:
        """The method as it is reported, or `DeclinedError`."""
        return self._body(name, self.experience) if METHODS[name].reference else self.completed(name)

    def completed(self, name: str) -> Fit:
        """The method with its tail and load, even if it is a reference method."""
        if name not in self._completed:
            self._completed[name] = self._complete(name)
        return self._completed[name]

    def completed_fits(self, names: list[str]) -> dict[str, Fit]:
        """Those of the methods that do not decline."""
        for name in names:
            with suppress(DeclinedError):
                self.completed(name)
        return {name: self._completed[name] for name in names if name in self._completed}

    def _complete(self, name: str) -> Fit:
        fit, runs_on = self._body(name, self._modelled), self.settings.tail == "auto"
        if not (runs_on and METHODS[name].family == "incurred"):
            fit = with_tail(fit, self.tail)
        cap = self.settings.large_claim_cap
        if cap is None:
            return fit
        if self._modelled is self.experience:
            warning = (
                "large_claim_cap has no effect: this segment's data is a triangle, with no single claims."
            )
            return marked(fit, (warning,))
        return load_large_claims(fit, self.experience, cap, self.tail, runs_on)

    @cached_property
    def tail(self) -> Tail:
        paid, choice = self._modelled.paid, self.settings.tail
        rule = factor_rule(self.settings, "paid", paid.calendar)
        if isinstance(choice, TailChoice):
            if choice.curve is not None:
                return curve_tail(paid, choice.curve, rule, choice.fit_from, choice.years)
            return given_tail(paid, choice, rule)
        if choice == "none":
            return no_tail(paid)
        if choice != "auto":
            return curve_tail(paid, choice, rule)
        try:
            return case_estimate_tail(self._modelled, self.settings)
        except DeclinedError:
            return automatic_tail(paid, rule=rule)

    @cached_property
    def _modelled(self) -> Experience:
        is_capped = self.settings.large_claim_cap is not None and "capped_paid" in self.experience.triangles
        return capped(self.experience) if is_capped else self.experience

    def _body(self, name: str, experience: Experience) -> Fit:
        if not METHODS[name].regression:
            return self._checked(name, experience)
        is_capped = experience is not self.experience
        settings = self.settings.glm.model_dump_json() + self.settings.adaptive.model_dump_json()
        key = (name, experience.paid.as_at_period, is_capped, settings)
        if key not in self.regressions:
            try:
                self.regressions[key] = self._checked(name, experience)
            except DeclinedError as reason:
                self.regressions[key] = str(reason)
        fit = self.regressions[key]
        if isinstance(fit, str):
            raise DeclinedError(fit)
        return fit

    def _checked(self, name: str, experience: Experience) -> Fit:
        model, previous = METHODS[name].model(self.settings), adaptive_part(self.previous.get(name))
        fit: Fit
        if isinstance(model, AdaptiveModel) and previous is not None:
            fit = model.resume(previous, experience)
        else:
            fit = model.fit(experience)
        if not np.isfinite(fit.project(experience)).all():
            raise DeclinedError("The projection is not finite.")
        if not (METHODS[name].chain_ladder and self.diagnosed):
            return fit
        triangle = experience.triangles["incurred" if METHODS[name].family == "incurred" else "paid"]
        if triangle not in self._failures:
            self._failures[triangle] = tuple(
                test.message for test in chain_ladder_tests(triangle) if not test.passed
            )
        return marked(fit, self._failures[triangle])


def adaptive_part(fit: Fit | None) -> AdaptiveFit | None:
    """The filter within a method's tail and load, if it has one."""
    if isinstance(fit, LoadedFit):
        return adaptive_part(fit.below_cap)
    if isinstance(fit, TailedFit):
        return adaptive_part(fit.body)
    return fit if isinstance(fit, AdaptiveFit) else None


def marked(fit: Fit, warnings: tuple[str, ...]) -> Fit:
    return fit.model_copy(update={"diagnostics": fit.diagnostics.joined(Diagnostics(warnings=warnings))})
