"""The state of a run's data: every check's outcome, under the user's severities and waivers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from runoff.checks.result import CheckResult
from runoff.checks.waivers import WaiverOutcome, apply_waivers
from runoff.settings.root import Settings


@dataclass(frozen=True)
class Verdict:
    results: tuple[CheckResult, ...]
    waivers: tuple[WaiverOutcome, ...]

    @property
    def blocked_by(self) -> list[str]:
        return [result.check.name for result in self.results if result.blocks]


def judge(results: Sequence[CheckResult], settings: Settings, today: date) -> Verdict:
    """A check that could not run blocks, whatever its severity."""
    chosen = settings.checks.severities
    graded = [
        result if result.error else replace(result, severity=chosen.get(result.check.name, result.severity))
        for result in results
    ]
    waived, outcomes = apply_waivers(graded, settings.waivers, today)
    return Verdict(tuple(waived), tuple(outcomes))
