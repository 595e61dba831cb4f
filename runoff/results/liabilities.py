"""The provision, the steps to it, and its distribution."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from runoff.liability.provision import Provision
from runoff.risk.margins import PROBABILITIES
from runoff.risk.segment import SegmentRisk
from runoff.store.chain import Tables

_CORRELATED_SEGMENTS_STORED = 50
"""Pairs grow with the square of the segments, and the settings and the seed give them again."""


def liability_tables(provision: Provision) -> Tables:
    every = [*provision.segments, provision.total]
    return {
        "liabilities": [
            {"segment": each.segment, "item": item, "amount": amount}
            for each in every
            for item, amount in each.items.items()
        ],
        "percentiles": [
            {"segment": each.segment, "basis": basis, "probability": probability, "amount": amount}
            for each in every
            for basis, draws in each.distribution.draws.items()
            for probability, amount in zip(
                PROBABILITIES, np.quantile(np.sort(draws), PROBABILITIES).tolist(), strict=True
            )
        ],
        "risk_measures": [
            {"segment": each.segment, "basis": basis, "measure": measure, "value": value}
            for each in every
            for basis, measures in each.measures.items()
            for measure, value in measures.items()
        ],
        "variance_sources": [
            {"segment": each.segment, "source": source, "variance": variance}
            for each in every
            for source, variance in each.distribution.variances.items()
        ],
        "sensitivities": [
            {"segment": each.segment, "assumption": assumption, "change": change, "effect": effect}
            for each in every
            for (assumption, change), effect in each.sensitivities.items()
        ],
        "liability_notes": [
            {"segment": each.segment, "kind": kind, "position": position, "note": note}
            for each in every
            for kind, notes in (("note", each.notes), ("warning", each.warnings))
            for position, note in enumerate(notes)
        ],
        "one_year_errors": [
            {"segment": risk.experience.segment} | vars(risk.chain_ladder_year)
            for risk in provision.risks
            if risk.chain_ladder_year
        ],
        "liability_flows": [row for risk in provision.risks for row in _flows(risk)],
        "discount_curves": [
            {"segment": risk.experience.segment, "dated": curve.dated, "term_years": term, "spot_rate": rate}
            for risk in provision.risks
            if (curve := risk.central.curve)
            for term, rate in zip(curve.terms, curve.rates, strict=True)
        ],
        "correlations": list(_correlations(provision)),
    }


def _flows(risk: SegmentRisk) -> Iterator[dict[str, Any]]:
    paid, central = risk.experience.paid, risk.central
    steps = {
        "current_values": central.current_values,
        "gross": central.gross,
        "recoveries": 0.0 - central.recoveries,
        "reinsurance_recoveries": 0.0 - central.reinsurance,
        "claims_handling_expense": central.expense,
    }
    cells = np.stack(list(steps.values()), axis=-1)
    origins, factors = paid.origin_dates, central.discount_factors.tolist()
    ends = [paid.calendar.end(paid.as_at_period + ahead + 1) for ahead in range(len(factors))]
    for row, column in np.argwhere(cells.any(axis=-1)).tolist():
        yield {
            "segment": risk.experience.segment,
            "origin": origins[row],
            "period_end": ends[column],
            "discount_factor": factors[column],
        } | dict(zip(steps, cells[row, column].tolist(), strict=True))


def _correlations(provision: Provision) -> Iterator[dict[str, Any]]:
    names = [each.segment for each in provision.segments]
    if len(names) <= _CORRELATED_SEGMENTS_STORED:
        for first, second in combinations(range(len(names)), 2):
            correlation = float(provision.correlations[first, second])
            yield {"segment": names[first], "other_segment": names[second], "correlation": correlation}
