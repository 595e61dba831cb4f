"""The largest claims behind each cell of the monitoring grid."""

from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from runoff.intake.snapshot import Snapshot
from runoff.monitoring.findings import Finding, Monitoring

_MOST = 5
_NO_LIMIT = 10**6


def cells_of(monitoring: Monitoring) -> list[list[Finding]]:
    """A cell is a sub-model in one band. It has a finding for the latest period, and may for the year."""
    cells: dict[object, list[Finding]] = {}
    for finding in monitoring.findings:
        cells.setdefault((finding.sub_model, finding.method, finding.band), []).append(finding)
    return list(cells.values())


def largest_claims(snapshot: Snapshot, monitored: Iterable[Monitoring]) -> list[dict[str, Any]]:
    cells = [
        {
            "segment": monitoring.segment,
            "cell": number,
            "first_period": min(finding.payment_periods[0] for finding in findings),
            "first_development": findings[0].band.first,
            "last_development": findings[0].band.last or _NO_LIMIT,
            "by_incurred": "incurred" in findings[0].sub_model,
        }
        for monitoring in monitored
        for number, findings in enumerate(cells_of(monitoring), start=1)
    ]
    if not cells or not snapshot.rows["claims"]:
        return []
    with snapshot.queries() as queries:
        queries.connection.register("monitored", pa.Table.from_pylist(cells))
        return queries.rows("cycle/largest_claims", most=_MOST)
