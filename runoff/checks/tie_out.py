"""Ties the triangles' latest diagonals back to the snapshot's own totals."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, isclose

import pandas as pd

from runoff.checks.result import Check, CheckResult
from runoff.experience import Experience
from runoff.queries import Queries

TIES = Check(
    "triangles_tie_to_snapshot",
    "The triangles, with anything left out of them, add up to the snapshot's totals.",
    "blocking",
    "triangles",
)
NOTHING_LEFT_OUT = Check(
    "nothing_left_out",
    "No claim or money is left out of the triangles by a failure that was let through.",
    "warning",
    "triangles",
)


@dataclass(frozen=True)
class TieOut:
    measure: str
    snapshot_total: float
    triangle_total: float
    left_out: float

    @property
    def passed(self) -> bool:
        return isclose(self.triangle_total + self.left_out, self.snapshot_total, rel_tol=1e-12, abs_tol=0.005)


def tie_out(queries: Queries, experiences: Sequence[Experience]) -> list[TieOut]:
    lines = []
    for row in queries.rows("triangles/snapshot_totals"):
        triangles = (experience.triangles.get(row["measure"]) for experience in experiences)
        total = fsum(fsum(triangle.latest) for triangle in triangles if triangle is not None)
        lines.append(TieOut(row["measure"], row["total"], round(total, 6), row["left_out"]))
    return lines


def tie_out_checks(lines: Sequence[TieOut]) -> list[CheckResult]:
    untied = [
        (line.snapshot_total - line.triangle_total - line.left_out, line.measure)
        for line in lines
        if not line.passed
    ]
    left_out = [(line.left_out, line.measure) for line in lines if line.left_out]
    columns = ["amount", "detail"]
    return [
        TIES.found(pd.DataFrame(untied, columns=columns)),
        NOTHING_LEFT_OUT.found(pd.DataFrame(left_out, columns=columns)),
    ]
