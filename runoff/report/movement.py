"""The report's view of the movement, and of McGuire's snapshot and budget exhibits."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from runoff.cycle.steps import CAUSES, STEPS
from runoff.report.charts import BLUE, ORANGE, SKY, Chart, drawing, thousands_axis
from runoff.report.segments import Segment
from runoff.store.history import Row, StoredRun, group

_MAIN_CAUSES = 3
_ROUTINE = ("new_origins", "payments")
_MATERIAL = 0.001
"""Any other cause is named on the first screen only if it is this share of the provision."""

# The step's name in a table, and how a sentence puts it when the provision rose and when it fell.
_WORDS = {
    "opening": ("Opening provision", "", ""),
    "restated_data": ("Restated data", "restated history added", "restated history took off"),
    "unwinding_of_discount": (
        "Unwinding of discount",
        "the discount unwinding added",
        "the discount unwinding took off",
    ),
    "payments": ("Payments, net of recoveries", "recoveries received added", "claims paid took off"),
    "new_origins": ("New origins", "new claims added", "new origins took off"),
    "experience": (
        "Experience",
        "worse experience than expected added",
        "better experience than expected took off",
    ),
    "parameters_and_methods": (
        "Parameters and methods",
        "refitting the models added",
        "refitting the models took off",
    ),
    "judgement": ("Judgement", "changes in judgement added", "changes in judgement took off"),
    "economic_assumptions": (
        "Economic assumptions",
        "new economic assumptions added",
        "new economic assumptions took off",
    ),
    "segments_added_or_removed": (
        "Segments added or removed",
        "new segments added",
        "segments that left took off",
    ),
    "risk_margin": ("Risk margin", "a larger risk margin added", "a smaller risk margin took off"),
    "closing": ("Closing provision", "", ""),
}
_ORIGINS = {"prior_years": "Prior accident years", "current_year": "Current accident year"}


def steps_of(segment: Segment) -> dict[str, float]:
    amounts = {row.step: row.amount for row in segment.rows("movements")}
    return {step: amounts[step] for step in STEPS if step in amounts}


def step_title(step: str) -> str:
    return _WORDS[step][0]


def in_words(total: Segment) -> str:
    """The change and its main causes, as sentences."""
    steps, money = steps_of(total), total.money
    change = steps["closing"] - steps["opening"]
    share = f" ({abs(change) / abs(steps['opening']):.1%})" if steps["opening"] else ""
    moved = (
        f"has {'risen' if change > 0 else 'fallen'} by {money.in_words(abs(change))}{share}"
        if round(change)
        else "is unchanged"
    )
    others = [
        step
        for step in CAUSES
        if step not in _ROUTINE and abs(steps[step]) > _MATERIAL * abs(steps["closing"])
    ]
    others.sort(key=lambda step: -abs(steps[step]))

    def sentence(causes: Sequence[str]) -> str:
        parts = [
            f"{_WORDS[step][1 if steps[step] > 0 else 2]} {money.in_words(abs(steps[step]))}"
            for step in causes
            if round(steps[step])
        ]
        text = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
        return f" {text[0].upper()}{text[1:]}." if text else ""

    return f"the provision {moved}.{sentence(_ROUTINE)}{sentence(others[:_MAIN_CAUSES])}"


def waterfall(total: Segment) -> Chart:
    steps = {
        step: amount / total.money.divisor
        for step, amount in steps_of(total).items()
        if step not in CAUSES or round(amount)
    }
    *causes, closing = steps.values()
    levels = list(accumulate(causes))
    # The axis starts near the lowest level, or small causes would be invisible beside the provision.
    floor = min(levels) - 0.25 * (max(levels) - min(levels) or abs(levels[0]) or 1)
    floor = max(floor, 0) if min(levels) > 0 else floor
    bars = [(floor, levels[0] - floor, BLUE)]
    bars += [
        (level, cause, ORANGE if cause > 0 else SKY) for level, cause in zip(levels, causes[1:], strict=False)
    ]
    starts, widths, colours = zip(*bars, (floor, closing - floor, BLUE), strict=True)
    chart = Chart("From the opening to the closing provision")
    label = total.money.label + ("; the axis does not start at zero" if floor else "")
    with drawing(chart, label, "", height=0.9 + 0.27 * len(steps), left=2.1, right=0.3) as axes:
        axes.barh(range(len(steps)), widths, left=starts, color=colours)
        axes.vlines(
            levels,
            [row + 0.4 for row in range(len(levels))],
            [row + 0.6 for row in range(len(levels))],
            color="black",
            linewidth=0.7,
        )
        axes.set_yticks(range(len(steps)), [step_title(step) for step in steps])
        axes.set_xlim(floor, max(levels) + 0.04 * (max(levels) - floor))
        axes.invert_yaxis()
        thousands_axis(axes)
    return chart


@dataclass(frozen=True)
class ExhibitLine:
    label: str
    rows: list[Row]

    def __getitem__(self, column: str) -> float:
        return float(sum(getattr(row, column) for row in self.rows))


def exhibit_lines(run: StoredRun, segments: list[Segment]) -> list[ExhibitLine]:
    """The portfolio's prior and current years, then each detailed segment's two."""
    by_origins = group(run.rows("experience_snapshots"), "origins")
    lines = [
        ExhibitLine(label, by_origins[origins])
        for origins, label in _ORIGINS.items()
        if origins in by_origins
    ]
    for segment in segments if len(segments) > 1 else []:
        own = group(segment.rows("experience_snapshots") if segment.detailed else [], "origins")
        lines += [
            ExhibitLine(f"{segment.name}: {label.lower()}", own[origins])
            for origins, label in _ORIGINS.items()
            if own
        ]
    return lines
