"""Every check by name, so that a setting that names none is caught before a run starts."""

from collections import Counter
from collections.abc import Sequence

from runoff.checks import reconciliation, tie_out
from runoff.checks.result import Check
from runoff.checks.rules import PREVIOUS_SNAPSHOT, RESTATEMENTS, TABLE_GROUPS, rules
from runoff.checks.suites import Suite
from runoff.errors import InputError
from runoff.settings.root import Settings
from runoff.settings.section import unknown


def all_checks(suites: Sequence[Suite]) -> list[Check]:
    return [
        *(expectation.check for suite in suites for expectation in suite.expectations),
        *(check for group in (*TABLE_GROUPS, RESTATEMENTS) for check in rules(group)),
        PREVIOUS_SNAPSHOT,
        reconciliation.AGREEMENT,
        reconciliation.COVERAGE,
        tie_out.TIES,
        tie_out.NOTHING_LEFT_OUT,
    ]


def require_known_checks(settings: Settings, suites: Sequence[Suite]) -> None:
    names = Counter(check.name for check in all_checks(suites))
    for name, count in names.items():
        if count > 1:
            raise InputError(f"Two checks are named {name!r}. Rename yours in the expectations folder.")
    named = {
        "checks.severities": list(settings.checks.severities),
        "waivers": [waiver.check for waiver in settings.waivers],
    }
    for setting, used in named.items():
        for name in used:
            if name not in names:
                raise InputError(f"runoff.toml: {setting}: {unknown('check', name, list(names))}")
            if name == tie_out.TIES.name:
                raise InputError(
                    f"runoff.toml: {setting}: {name} guards against lost money, so it always blocks."
                )
