"""The means and standard deviations of Mulquiney's (2008) Tables 3.1 to 3.8, and his two conclusions.

His figures rest on 100 data sets, with inflation by payment quarter, and are rounded to whole per cents.
"""

from dataclasses import dataclass

from runoff.studies.frequency.environments import ENVIRONMENTS
from runoff.studies.frequency.experiment import (
    EARLY,
    FILTER,
    FULL,
    PAYMENT,
    PORTFOLIOS,
    UPDATE,
    VARIANTS,
    Case,
    Results,
)

TOLERANCE = 0.02

# A row for each strategy, in the order of VARIANTS; the PPCI tables have no full roll-forward. Four means,
# then four standard deviations, each in the order of ENVIRONMENTS.
_PRINTED = {
    ("3.1", UPDATE, "ppci_large"): [
        (0, 0, 0, 3, 1, 3, 3, 3),
        (0, 0, 0, 2, 1, 2, 3, 3),
        (0, 0, 0, 2, 1, 2, 3, 3),
        (0, 0, 0, 2, 1, 2, 2, 2),
        (0, 0, 0, 1, 1, 2, 2, 2),
        (0, 0, 0, 1, 1, 2, 2, 2),
    ],
    ("3.2", UPDATE, "ppci_small"): [
        (0, 0, 0, 2, 1, 3, 3, 3),
        (-1, -1, -1, 0, 3, 3, 4, 4),
        (0, 0, 0, 1, 3, 4, 4, 4),
        (0, 0, 1, 1, 3, 4, 4, 4),
        (0, 0, 0, 1, 5, 5, 5, 5),
        (0, 0, 0, 0, 1, 2, 1, 1),
    ],
    ("3.3", UPDATE, "ppcf_large"): [
        (0, 0, 0, 2, 2, 3, 4, 4),
        (0, 0, 0, 2, 2, 2, 4, 4),
        (0, 0, 0, 2, 2, 3, 4, 4),
        (0, 0, 0, 2, 2, 3, 4, 4),
        (0, 0, 0, 2, 2, 3, 4, 4),
        (0, 1, 0, 2, 3, 4, 4, 4),
        (0, 0, 0, 1, 1, 2, 2, 2),
    ],
    ("3.4", UPDATE, "ppcf_small"): [
        (1, 1, 1, 2, 2, 3, 3, 3),
        (0, 0, 0, 1, 1, 2, 2, 2),
        (0, 0, 0, 0, 3, 3, 3, 3),
        (0, 0, 0, 1, 3, 3, 3, 3),
        (1, 1, 0, 1, 3, 3, 3, 3),
        (1, 1, 0, 1, 5, 5, 5, 5),
        (0, 0, 0, 1, 1, 2, 1, 1),
    ],
    ("3.5", EARLY, "ppci_large"): [
        (0, 0, 0, 6, 3, 4, 6, 6),
        (0, 0, 0, 5, 3, 4, 6, 6),
        (0, 0, 0, 5, 3, 4, 6, 6),
        (0, 0, 0, 6, 3, 4, 6, 6),
        (0, 0, 0, 5, 3, 4, 6, 6),
        (0, 0, 0, 5, 3, 4, 6, 6),
    ],
    ("3.6", EARLY, "ppci_small"): [
        (0, 0, 0, 5, 5, 6, 6, 6),
        (0, 0, 0, 5, 6, 6, 7, 7),
        (0, 0, 0, 6, 6, 6, 7, 7),
        (0, 0, 1, 6, 6, 6, 7, 7),
        (0, 0, 1, 6, 6, 7, 7, 7),
        (0, 0, 0, 5, 5, 6, 7, 7),
    ],
    ("3.7", EARLY, "ppcf_large"): [
        (-1, 0, -1, 4, 5, 4, 7, 7),
        (-1, 0, -1, 4, 5, 4, 7, 7),
        (-1, -1, -1, 4, 5, 4, 7, 7),
        (-1, -1, -1, 4, 5, 4, 7, 7),
        (-1, 0, -1, 4, 5, 4, 7, 7),
        (-1, 0, -1, 4, 5, 5, 7, 7),
        (-1, 0, -1, 4, 5, 4, 7, 7),
    ],
    ("3.8", EARLY, "ppcf_small"): [
        (-2, -2, -2, 3, 11, 11, 12, 12),
        (-2, -2, -3, 2, 11, 11, 12, 12),
        (-2, -2, -3, 2, 11, 11, 12, 12),
        (-2, -2, -2, 3, 11, 11, 12, 12),
        (-2, -2, -2, 3, 11, 11, 12, 12),
        (-2, -2, -2, 3, 12, 11, 13, 13),
        (-2, -2, -3, 2, 11, 11, 13, 13),
    ],
}


@dataclass(frozen=True)
class Comparison:
    table: str
    error: str
    case: Case
    statistic: str
    printed: float
    measured: float

    @property
    def agrees(self) -> bool:
        return abs(self.measured - self.printed) <= TOLERANCE


def comparisons(results: Results) -> list[Comparison]:
    columns = [(statistic, name) for statistic in ("mean", "standard_deviation") for name in ENVIRONMENTS]
    found = []
    for (table, error, portfolio), rows in _PRINTED.items():
        strategies = [name for name in VARIANTS if name != FULL or len(rows) == len(VARIANTS)]
        for strategy, row in zip(strategies, rows, strict=True):
            for (statistic, environment), printed in zip(columns, row, strict=True):
                case = Case(portfolio, PAYMENT, environment, strategy)
                measured = getattr(results.errors[error, case], statistic)
                found.append(Comparison(table, error, case, statistic, printed / 100, measured))
    return found


def conclusions(results: Results) -> dict[str, bool]:
    """Whether each holds, by the RMSEP at the year's end with inflation by payment quarter."""

    def ranked(portfolio: str, environment: str) -> list[str]:
        cases = [Case(portfolio, PAYMENT, environment, strategy) for strategy in VARIANTS]
        known = [case for case in cases if case in results.rmsep]
        return [case.strategy for case in sorted(known, key=lambda case: results.rmsep[case][-1])]

    small = [name for name in PORTFOLIOS if name.endswith("small")]
    return {
        "The filter is best under trend, in every portfolio": all(
            ranked(name, "trend")[0] == FILTER for name in PORTFOLIOS
        ),
        "The 8-quarter average is worst for both small portfolios in the stable environment": all(
            ranked(name, "stable")[-1] == "average_2_years" for name in small
        ),
    }
