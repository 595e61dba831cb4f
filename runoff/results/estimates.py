"""Each method's estimates, and the adopted cash flows."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from runoff.experience import TOTAL
from runoff.liability.provision import Provision
from runoff.models.adopted import ADOPTED
from runoff.risk.segment import SegmentRisk
from runoff.store.chain import Tables


def estimate_tables(provision: Provision) -> Tables:
    segments = provision.risks
    estimates = [
        {
            "segment": risk.experience.segment,
            "method": method,
            "outstanding": estimate.outstanding,
            "standard_error": estimate.errors.total,
        }
        for risk in segments
        for method, estimate in risk.estimates.items()
    ]
    return {
        "estimates": estimates + list(_totals(provision)),
        "origin_estimates": [row for risk in segments for row in _by_origin(risk)],
        "cash_flows": [row for risk in segments for row in _cash_flows(risk)],
    }


def _totals(provision: Provision) -> Iterator[dict[str, Any]]:
    """A method has a total only if it valued every segment. Its errors are joined by the margin's matrix."""
    segments, adopted = provision.risks, provision.total.measures["undiscounted"]["standard_deviation"]
    for method in segments[0].estimates:
        if all(method in risk.estimates for risk in segments):
            parts = [risk.estimates[method] for risk in segments]
            errors = np.array([part.errors.total for part in parts])
            error = float(np.sqrt(max(errors @ provision.correlations @ errors, 0.0)))
            yield {
                "segment": TOTAL,
                "method": method,
                "outstanding": sum(part.outstanding for part in parts),
                "standard_error": adopted if method == ADOPTED else error,
            }


def _by_origin(risk: SegmentRisk) -> Iterator[dict[str, Any]]:
    paid = risk.experience.paid
    origins = paid.origin_dates
    for method, estimate in risk.estimates.items():
        columns = (paid.latest, estimate.cash_flows.sum(axis=1), estimate.errors.by_origin)
        for origin, to_date, outstanding, error in zip(
            origins, *(column.tolist() for column in columns), strict=True
        ):
            yield {
                "segment": risk.experience.segment,
                "method": method,
                "origin": origin,
                "paid": to_date,
                "outstanding": outstanding,
                "standard_error": error,
            }


def _cash_flows(risk: SegmentRisk) -> Iterator[dict[str, Any]]:
    paid, flows = risk.experience.paid, risk.estimates[ADOPTED].cash_flows
    origins = paid.origin_dates
    ends = [paid.calendar.end(paid.as_at_period + ahead + 1) for ahead in range(flows.shape[1])]
    for row, column in zip(*np.nonzero(flows), strict=True):
        yield {
            "segment": risk.experience.segment,
            "origin": origins[row],
            "period_end": ends[column],
            "amount": float(flows[row, column]),
        }
