"""Gathers a segment's diagnostics: the chain ladder's tests, and how well and steadily methods fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.models import diagnostics
from runoff.models.adopted import ADOPTED
from runoff.models.registry import METHODS
from runoff.models.segment import SegmentFits
from runoff.settings.root import Settings

_EXAMINED_MEMBERS = 3
_REMOVED_DIAGONALS = 3


@dataclass(frozen=True)
class MethodDiagnosis:
    periods: tuple[diagnostics.PeriodComparison, ...] = ()
    cells: tuple[diagnostics.CellComparison, ...] = ()
    stability: tuple[diagnostics.StabilityPoint, ...] = ()


@dataclass(frozen=True)
class Diagnosis:
    segment: SegmentFits
    tests: dict[str, tuple[diagnostics.AssumptionTest, ...]]
    """By measure: paid, and incurred where there is one."""
    methods: dict[str, MethodDiagnosis]


def diagnose(segments: Sequence[SegmentFits], settings: Settings) -> list[Diagnosis]:
    """Every segment is tested. Refits are slow, so only the largest segments are examined in detail."""
    by_size = sorted(segments, key=lambda segment: -segment.fits[ADOPTED].project(segment.experience).sum())
    detailed = by_size[: settings.report.detailed_segments]
    return [
        Diagnosis(
            segment,
            {
                measure: diagnostics.chain_ladder_tests(triangle)
                for measure, triangle in segment.experience.triangles.items()
                if measure in ("paid", "incurred")
            },
            _examine(segment, settings) if segment in detailed else {},
        )
        for segment in segments
    ]


def shares(segment: SegmentFits) -> dict[str, float]:
    """Each member's weight in the adopted estimate, averaged over origins by their outstanding amounts."""
    sizes = np.abs(segment.fits[ADOPTED].project(segment.experience).sum(axis=1))
    return {
        member.method: float(
            np.average(member.weights_for(segment.experience), weights=sizes if sizes.any() else None)
        )
        for member in segment.weights
    }


def _examine(segment: SegmentFits, settings: Settings) -> dict[str, MethodDiagnosis]:
    experience, share = segment.experience, shares(segment)
    chosen = settings.report.diagnosed_methods
    if chosen == "auto":
        chosen = ("chain_ladder", *sorted(share, key=lambda method: -share[method])[:_EXAMINED_MEMBERS])
    # An exclusion or selection may match nothing once diagonals are removed.
    rules = settings.for_segment(experience.segment).without_judgement()
    examined = {}
    for method, fit in segment.fits.items():
        fitted = None if method == ADOPTED else fit.fitted(experience)
        periods = diagnostics.actual_versus_expected(fitted, experience.paid) if fitted else ()
        examined[method] = MethodDiagnosis(periods)
        if method in chosen and method in METHODS:
            examined[method] = MethodDiagnosis(
                periods,
                diagnostics.cell_comparisons(fitted, experience.paid) if fitted else (),
                diagnostics.stability(METHODS[method].model(rules), experience, _REMOVED_DIAGONALS),
            )
    return examined
