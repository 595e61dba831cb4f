"""Builds each segment's experience from the snapshot, by the queries in sql/triangles."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, cast

import numpy as np
import pandas as pd

from runoff.arrays import FloatArray
from runoff.errors import InputError
from runoff.experience import Experience, Measure
from runoff.intake.claim_records import claim_records
from runoff.intake.snapshot import Snapshot
from runoff.periods import Calendar
from runoff.queries import Queries
from runoff.triangle import Triangle

_MOST_SEGMENTS, _MOST_CELLS = 5_000, 3_000_000

# From unit records, a measure is kept only if the data records the thing it is about. A portfolio with no
# case estimates has no incurred triangle, rather than one that merely repeats paid.
_IMPLIED: dict[str, tuple[str, ...]] = {
    "reported": ("paid", "reported", "active", "continuing"),
    "recoveries": ("recoveries",),
    "reinsurance_recoveries": ("reinsurance_recoveries",),
    "case_estimates": ("case_estimates", "incurred"),
    "finalised": ("finalised", "reopened", "open"),
    "capped_paid": ("capped_paid", "capped_incurred", "large_claims"),
}


@dataclass(frozen=True)
class _Grid:
    calendar: Calendar
    first_origin: int
    origins: int
    developments: int
    supplied: bool

    def triangle(self, cells: pd.DataFrame | None) -> Triangle:
        values = np.zeros((self.origins, self.developments))
        given = np.zeros(values.shape, dtype=bool)
        if cells is not None:
            origin = cells["origin"].to_numpy() - self.first_origin
            column = cells["development"].to_numpy() - 1
            inside = column < self.developments
            values[origin[inside], column[inside]] = cells["value"].to_numpy()[inside]
            given[origin[inside], column[inside]] = True
        if self.supplied:
            return Triangle(self.calendar, self.first_origin, values, given)
        # Unit records are complete: a past cell with no transactions carries the one before it forward.
        columns = np.arange(self.developments)
        past = np.add.outer(np.arange(self.origins), columns) < self.origins
        carried = np.take_along_axis(values, np.maximum.accumulate(given * columns, axis=1), axis=1)
        return Triangle(self.calendar, self.first_origin, np.where(past, carried, 0.0), past)

    def by_origin(self, volumes: pd.DataFrame | None, column: str) -> FloatArray | None:
        if volumes is None:
            return None
        given = volumes.set_index("origin")[column].reindex(
            range(self.first_origin, self.first_origin + self.origins)
        )
        return given.fillna(0.0).to_numpy(dtype=float) if given.notna().any() else None


def build_experiences(
    snapshot: Snapshot,
    queries: Queries,
    cap_of: Callable[[str], float | None] = lambda segment: None,
    with_claims: bool = True,
) -> list[Experience]:
    """Every segment, in order of name. `cap_of` gives a segment's large claim cap, if it has one."""
    calendar, as_at_period = snapshot.calendar, snapshot.calendar.period_of(snapshot.as_at)
    extents = queries.rows("triangles/grids")
    _refuse_too_many_cells(extents, as_at_period)
    caps = {row["segment"]: cap for row in extents if (cap := cap_of(row["segment"])) is not None}
    parts = [queries.frame("triangles/from_claims"), queries.frame("triangles/supplied")]
    if caps:
        parts.append(queries.frame("triangles/capped", segments=list(caps), caps=list(caps.values())))
    measures = _by_segment_and_measure(pd.concat(parts))
    payment_types = _by_segment_and_measure(queries.frame("triangles/by_payment_type"))
    volumes = dict(iter(queries.frame("triangles/volumes").groupby("segment")))
    index = queries.rows("triangles/inflation")
    records = claim_records(queries, caps) if with_claims else {}

    experiences = []
    for row in extents:
        segment, first = row["segment"], row["first_origin"]
        grid = _Grid(calendar, first, as_at_period - first + 1, row["developments"], row["supplied"])
        cells, types = measures.get(segment, {}), payment_types.get(segment, {})
        experiences.append(
            Experience(
                segment,
                {measure: grid.triangle(cells.get(measure)) for measure in _kept(cells, grid.supplied)},
                {name: grid.triangle(part) for name, part in types.items()} if len(types) > 1 else {},
                exposure=grid.by_origin(volumes.get(segment), "exposure"),
                earned_premium=grid.by_origin(volumes.get(segment), "earned_premium"),
                inflation=_index_at(
                    index, [calendar.end(period) for period in range(first, as_at_period + 1)]
                ),
                claims=records.get(segment),
            )
        )
    return experiences


def _refuse_too_many_cells(extents: list[dict[str, Any]], as_at_period: int) -> None:
    cells = sum((as_at_period - row["first_origin"] + 1) * row["developments"] for row in extents)
    if len(extents) > _MOST_SEGMENTS or cells > _MOST_CELLS:
        raise InputError(
            f"The data makes {len(extents):,} segments with {cells:,} cells in their triangles; Runoff "
            f"values up to {_MOST_SEGMENTS:,} and {_MOST_CELLS:,}. Check the segment column, or choose "
            "a coarser grain."
        )


def _by_segment_and_measure(cells: pd.DataFrame) -> dict[str, dict[str, pd.DataFrame]]:
    grouped: dict[str, dict[str, pd.DataFrame]] = {}
    for (segment, measure), part in cells.groupby(["segment", "measure"]):
        grouped.setdefault(segment, {})[measure] = part
    return grouped


def _kept(recorded: Mapping[str, pd.DataFrame], supplied: bool) -> list[Measure]:
    if supplied:
        return cast(list[Measure], list(dict.fromkeys(["paid", *recorded])))
    kept = [measure for evidence, implied in _IMPLIED.items() if evidence in recorded for measure in implied]
    if "incurred" not in kept and "capped_incurred" in kept:
        kept.remove("capped_incurred")
    return cast(list[Measure], kept)


def _index_at(index: list[dict[str, date | float]], days: list[date]) -> FloatArray | None:
    """Interpolate the index geometrically, and carry it past either end at its average rate."""
    if len(index) < 2:
        return None
    given = np.array([cast(date, row["period_end"]).toordinal() for row in index])
    level = np.log([cast(float, row["level"]) for row in index])
    wanted = np.array([day.toordinal() for day in days])
    rate = (level[-1] - level[0]) / (given[-1] - given[0])
    beyond = wanted - np.clip(wanted, given[0], given[-1])
    return np.asarray(np.exp(np.interp(wanted, given, level) + rate * beyond))
