"""The cash that reached the books in a later period than the one in which the triangles place it."""

from collections.abc import Mapping

from runoff.intake.snapshot import Snapshot
from runoff.monitoring.to_date import LateBookings

Late = Mapping[str, Mapping[str, LateBookings]]
"""By segment, then measure; only those that have any."""


def late_bookings(snapshot: Snapshot) -> Late:
    if not snapshot.rows["claims"]:
        return {}
    with snapshot.queries() as queries:
        found = queries.frame("cycle/late_bookings")
    late: dict[str, dict[str, LateBookings]] = {}
    for (segment, measure), own in found.groupby(["segment", "measure"]):
        columns = (own[name].to_numpy() for name in ("origin", "period", "seen", "amount"))
        late.setdefault(segment, {})[measure] = LateBookings(*columns)
    return late
