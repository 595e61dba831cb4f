"""Reads each segment's economy from the snapshot, by the queries in sql/liability."""

from collections.abc import Sequence

from runoff.intake.snapshot import Snapshot
from runoff.liability.economy import Curve, Economy, LargeClaims
from runoff.queries import Queries
from runoff.settings.root import Settings


def read_economies(snapshot: Snapshot, segments: Sequence[str], settings: Settings) -> dict[str, Economy]:
    retentions = {
        segment: retention
        for segment in segments
        if (retention := settings.for_segment(segment).liabilities.lowest_retention) is not None
    }
    if not retentions and not snapshot.rows["yield_curve"] and not snapshot.rows["exposure"]:
        return dict.fromkeys(segments, Economy())
    with snapshot.queries() as queries:
        curve = _curve(queries)
        balances = queries.rows("liability/unearned_premium")
        large = _large_claims(queries, retentions) if retentions else {}
    unearned = {
        row["segment"]: row["unearned_premium"] for row in balances if row["period_end"] == snapshot.as_at
    }
    stale = {
        row["segment"]: row["period_end"]
        for row in balances
        if row["period_end"] < snapshot.as_at and row["unearned_premium"]
    }
    return {
        segment: Economy(curve, unearned.get(segment), large.get(segment), stale.get(segment))
        for segment in segments
    }


def _curve(queries: Queries) -> Curve | None:
    points = queries.rows("liability/yield_curve")
    if not points:
        return None
    terms, rates = (tuple(point[column] for point in points) for column in ("term_years", "spot_rate"))
    return Curve(terms, rates, points[0]["dated"])


def _large_claims(queries: Queries, retentions: dict[str, float]) -> dict[str, LargeClaims]:
    recorded = {row["segment"] for row in queries.rows("triangles/grids") if not row["supplied"]}
    claims = queries.frame(
        "liability/large_claims", segments=list(retentions), retentions=list(retentions.values())
    )
    large = {}
    for segment in recorded & retentions.keys():
        own = claims[claims["segment"] == segment]
        large[segment] = LargeClaims(
            retentions[segment],
            own["origin"].to_numpy("int64"),
            own["paid"].to_numpy(float),
            own["case_estimate"].to_numpy(float),
        )
    return large
