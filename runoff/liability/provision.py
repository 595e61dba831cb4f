"""The provision: each segment's central estimate, plus its share of the portfolio's diversified margin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from runoff.arrays import FloatArray, IntArray, ratio
from runoff.experience import TOTAL
from runoff.liability.basis import basis_notes, basis_warnings
from runoff.liability.central import mean_term
from runoff.liability.premium import PremiumLiability, premium_liability
from runoff.liability.sensitivities import sensitivities
from runoff.randomness import stream
from runoff.risk import diversification, margins, systemic
from runoff.risk.distribution import BASES, Basis, Distribution
from runoff.risk.segment import SegmentRisk
from runoff.risk.synchronous import synchronous_correlations
from runoff.settings.liabilities import MarginSettings
from runoff.settings.root import Settings

_SYNCHRONOUS_DRAWS = 2000


@dataclass(frozen=True, eq=False)
class Liability:
    segment: str
    items: Mapping[str, float]
    """The segments' add up to the total's."""
    distribution: Distribution
    measures: Mapping[Basis, Mapping[str, float]]
    """These do not add up."""
    sensitivities: Mapping[tuple[str, float], float]
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Provision:
    risks: Sequence[SegmentRisk]
    """In order of name, as are the next two."""
    segments: Sequence[Liability]
    correlations: FloatArray
    total: Liability


def provide_for(risks: Sequence[SegmentRisk], settings: Settings) -> Provision:
    risks = sorted(risks, key=lambda risk: risk.experience.segment)
    names, chosen = [risk.experience.segment for risk in risks], settings.margin
    correlations = _correlations(risks, settings)
    ranks = diversification.copula_ranks(
        names, correlations, settings.simulation.draws, settings.simulation.seed
    )
    claims = [risk.distribution.draws["discounted"] for risk in risks]
    premiums = [
        premium_liability(risk.central, risk.experience, risk.economy, settings.for_segment(name).liabilities)
        for name, risk in zip(names, risks, strict=True)
    ]

    segments = []
    for risk, premium, premium_items, margin, draws in zip(
        risks,
        premiums,
        _premium_items(risks, premiums, ranks, settings),
        _allocated_margins(claims, ranks, chosen),
        claims,
        strict=True,
    ):
        name, central, alone = risk.experience.segment, risk.central, margins.risk_margin(draws, chosen)
        basis = settings.for_segment(name).liabilities
        items = {
            "stand_alone_margin": alone,
            "diversification": margin - alone,
            "risk_margin": margin,
            "provision": central.amount + margin,
        }
        segments.append(
            Liability(
                name,
                central.items | items | premium_items,
                risk.distribution,
                _measures(risk.distribution, margin, mean_term(central), chosen),
                sensitivities(central, risk.experience.paid),
                basis_notes(central, basis),
                basis_warnings(central, premium, risk.experience, risk.economy, basis),
            )
        )
    return Provision(risks, segments, correlations, _total(risks, segments, ranks, chosen))


def _correlations(risks: Sequence[SegmentRisk], settings: Settings) -> FloatArray:
    experiences = [risk.experience for risk in risks]
    matrix = diversification.correlation_matrix([each.segment for each in experiences], settings.margin)
    if settings.margin.applies_to == "total":
        return matrix
    measured = synchronous_correlations(experiences, _SYNCHRONOUS_DRAWS, settings.simulation.seed)
    return diversification.combined_by_source(
        [risk.distribution.variances for risk in risks], matrix, measured
    )


def _allocated_margins(draws: Sequence[FloatArray], ranks: IntArray, settings: MarginSettings) -> list[float]:
    """The total's margin, shared in proportion to the stand-alone margins."""
    total, _ = diversification.joined(draws, ranks)
    alone = np.abs([margins.risk_margin(own, settings) for own in draws])
    return list((margins.risk_margin(total, settings) * ratio(alone, alone.sum(), 1 / len(draws))).tolist())


def _premium_items(
    risks: Sequence[SegmentRisk],
    premiums: Sequence[PremiumLiability | None],
    ranks: IntArray,
    settings: Settings,
) -> list[dict[str, float]]:
    """Premium liabilities diversify among themselves, and take no credit against outstanding claims."""
    if not any(premiums):
        return [{}] * len(risks)
    found = [premium or PremiumLiability(0.0, 0.0, 0.0, 0.0) for premium in premiums]
    draws = []
    for risk, premium in zip(risks, found, strict=True):
        name = risk.experience.segment
        variation = settings.for_segment(name).liabilities.premium.variation
        if variation is None:
            # A year yet to be seen is as uncertain as those being run off, and has its own luck besides.
            claims = ratio(risk.distribution.draws["undiscounted"].std(), np.abs(risk.central.gross).sum())
            variation = min(float(np.hypot(claims, premium.yearly_variation)), 1.0)
        rng = stream(settings.simulation.seed, "premium", name)
        draws.append(premium.amount * systemic.level(variation, 1.0, ranks.shape[1], rng).outcome)
    return [
        {
            "unearned_premium": premium.unearned_premium,
            "premium_gross_undiscounted": premium.gross_cost,
            "premium_central_estimate": premium.amount,
            "premium_risk_margin": margin,
            "premium_provision": premium.amount + margin,
        }
        for premium, margin in zip(found, _allocated_margins(draws, ranks, settings.margin), strict=True)
    ]


def _measures(
    outcomes: Distribution, margin: float, term: float, settings: MarginSettings
) -> dict[Basis, dict[str, float]]:
    measures = {
        basis: margins.tail_measures(outcomes.draws[basis], settings.tail_probability) for basis in BASES
    }
    draws = outcomes.draws["discounted"]
    measures["undiscounted"]["mean_term"] = term
    measures["discounted"] |= {
        "confidence": margins.confidence(draws, margin),
        "monte_carlo_error": margins.monte_carlo_error(draws, settings, outcomes.noise),
    }
    return measures


def _total(
    risks: Sequence[SegmentRisk], segments: Sequence[Liability], ranks: IntArray, settings: MarginSettings
) -> Liability:
    parts = [segment.distribution for segment in segments]
    joined = {basis: diversification.joined([part.draws[basis] for part in parts], ranks) for basis in BASES}
    gross, shares = joined["undiscounted"]
    # Each segment's share of the total's variance is split among the sources as its own variance is.
    own = np.array([list(part.variances.values()) for part in parts])
    variances = gross.var(ddof=1) * shares @ ratio(own, own.sum(axis=1, keepdims=True))
    outcomes = Distribution(
        {basis: draws for basis, (draws, _) in joined.items()},
        dict(zip(parts[0].variances, variances.tolist(), strict=True)),
        float(np.linalg.norm(shares * [part.noise for part in parts])),
    )
    items = {item: sum(segment.items[item] for segment in segments) for item in segments[0].items}
    measures = _measures(
        outcomes, items["risk_margin"], mean_term(*(risk.central for risk in risks)), settings
    )
    together = diversification.fully_correlated([part.draws["discounted"] for part in parts])
    measures["discounted"]["fully_correlated_margin"] = margins.risk_margin(together, settings)
    if settings.given_margin is not None:
        measures["discounted"]["given_margin_confidence"] = margins.confidence(
            outcomes.draws["discounted"], settings.given_margin
        )
    effects = {
        key: sum(segment.sensitivities[key] for segment in segments) for key in segments[0].sensitivities
    }
    return Liability(TOTAL, items, outcomes, measures, effects)
