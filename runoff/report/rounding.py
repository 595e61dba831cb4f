"""Rounds the liabilities once, so that every table shows the same figures and each adds up both ways."""

from runoff.cycle.steps import STEPS
from runoff.experience import TOTAL
from runoff.report.segments import Segment

# Rounded across segments, so that the total is its own figure rounded.
_ANCHORS = (
    "provision",
    "central_estimate",
    "gross_undiscounted",
    "unearned_premium",
    "premium_gross_undiscounted",
    "premium_provision",
)
# Rounded within a segment, to bridge from the first item (or from nothing) to the last.
_BRIDGES = (
    (None, ("current_values", "inflation"), "gross_undiscounted"),
    (None, ("case_estimates", "ibnr"), "gross_undiscounted"),
    (
        "gross_undiscounted",
        ("discount", "recoveries", "reinsurance_recoveries", "claims_handling_expense"),
        "central_estimate",
    ),
    (None, ("within_year", "beyond_year"), "central_estimate"),
    ("central_estimate", ("risk_margin",), "provision"),
    (None, ("stand_alone_margin", "diversification"), "risk_margin"),
    (None, ("premium_central_estimate", "premium_risk_margin"), "premium_provision"),
)


def rounded_items(total: Segment, segments: list[Segment]) -> dict[str, dict[str, int]]:
    """By segment and with the total, in the total's unit."""
    money = total.money
    rounded: dict[str, dict[str, int]] = {segment.name: {} for segment in segments}
    for item in (item for item in _ANCHORS if item in total.items):
        for segment, amount in zip(
            segments, money.whole_units([each.items[item] for each in segments]), strict=True
        ):
            rounded[segment.name][item] = amount
    for segment in segments:
        own = rounded[segment.name]
        for start, parts, end in _BRIDGES:
            if end in own:
                gap = own[end] - (own[start] if start else 0)
                own.update(
                    zip(parts, money.whole_units([segment.items[part] for part in parts], gap), strict=True)
                )
    whole = {item: sum(own[item] for own in rounded.values()) for item in rounded[segments[0].name]}
    return rounded | {TOTAL: whole}


def rounded_movement(
    columns: list[Segment], total: Segment, rounded: dict[str, dict[str, int]]
) -> list[dict[str, int]]:
    """Each column's steps and then the total's, closing at the provisions that the other tables show."""

    def steps(segment: Segment) -> dict[str, int]:
        amounts, closing = (
            {row.step: row.amount for row in segment.rows("movements")},
            rounded[segment.name]["provision"],
        )
        return dict(
            zip(
                STEPS,
                [*total.money.whole_units([amounts[step] for step in STEPS[:-1]], closing), closing],
                strict=True,
            )
        )

    each = [steps(segment) for segment in columns]
    return [*each, {step: sum(own[step] for own in each) for step in STEPS} if each else steps(total)]
