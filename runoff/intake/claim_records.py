"""Builds each segment's claim records from the snapshot."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from runoff.experience import ClaimGroups, ClaimRecords
from runoff.intake.source import COVARIATE_PREFIX
from runoff.queries import Queries


def claim_records(queries: Queries, caps: Mapping[str, float]) -> dict[str, ClaimRecords]:
    """By segment, for those that come from single claims."""
    columns = queries.connection.view("claims").columns
    covariates = tuple(
        name.removeprefix(COVARIATE_PREFIX) for name in columns if name.startswith(COVARIATE_PREFIX)
    )
    groups = queries.table("triangles/claim_groups", segments=list(caps), caps=list(caps.values()))
    return {
        segment: _records(groups.filter(pc.field("segment") == segment), covariates)
        for segment in pc.unique(groups["segment"]).to_pylist()
    }


def _records(groups: pa.Table, covariates: tuple[str, ...]) -> ClaimRecords:
    profiles: list[tuple[str, ...]] = [()]
    positions = np.zeros(len(groups), dtype=np.int64)
    if covariates:
        given = [tuple(value or "" for value in profile) for profile in groups["profile"].to_pylist()]
        profiles = sorted(set(given))
        position_of = {profile: position for position, profile in enumerate(profiles)}
        positions[:] = [position_of[profile] for profile in given]

    def part(name: str) -> ClaimGroups:
        chosen = pc.equal(groups["part"], name).to_numpy()
        origin, period, half_month, claims = (
            groups[column].to_numpy()[chosen].astype(np.int64)
            for column in ("origin", "period", "half_month", "claims")
        )
        amount = groups["amount"].to_numpy()[chosen]
        return ClaimGroups(origin, period, half_month, positions[chosen], claims, amount)

    return ClaimRecords(part("reported"), part("finalised"), part("paid_later"), covariates, tuple(profiles))
