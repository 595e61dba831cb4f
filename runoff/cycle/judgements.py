"""The judgements that a rolled segment carries from the valuation that fitted it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from runoff.arrays import BoolArray
from runoff.experience import Experience
from runoff.models.adopted import ADOPTED, AdoptedFit
from runoff.models.interface import Fit
from runoff.models.judgement import JudgementEffect
from runoff.models.selection import rows_between
from runoff.monitoring.rolled import last_fitted, rolled_members
from runoff.settings.judgement import Adjustment
from runoff.store.history import StoredRun

_ADJUSTMENTS = "adjustments"


def as_made(
    stored: StoredRun, fits: Mapping[str, Mapping[str, Fit]]
) -> dict[str, tuple[JudgementEffect, ...]]:
    """By segment, the judgements behind a stored run's `fits`, as the run that made them recorded them."""
    runs, made = [stored], {}
    for segment, own in fits.items():
        adopted, fitted_on = own[ADOPTED], stored.header.as_at
        if isinstance(adopted, AdoptedFit) and rolled_members(adopted):
            fitted_on = stored.calendar.end(last_fitted(adopted))
        while runs[-1].header.as_at > fitted_on and (
            header := stored.earlier(runs[-1].header.opening_run_id)
        ):
            runs.append(StoredRun(header, stored.store, stored.connection))
        source = next((run for run in runs if run.header.as_at == fitted_on), stored)
        made[segment] = tuple(
            JudgementEffect(
                setting=row.setting,
                description=row.description,
                reason=row.reason,
                effect=row.effect,
                warning=row.warning,
            )
            for row in source.by_segment("judgements").get(segment, [])
        )
    return made


def carried_judgements(
    made: Sequence[JudgementEffect],
    adjustments: Sequence[Adjustment],
    adopted: AdoptedFit,
    experience: Experience,
) -> tuple[JudgementEffect, ...]:
    """An adjustment's effect is what remains of it. Any other's needs a refit, so is as first measured."""
    fitted_on = experience.calendar.end(last_fitted(adopted))
    kept = [
        each.model_copy(update={"description": f"{each.description}; its effect is as at {fitted_on}"})
        for each in made
        if each.setting != _ADJUSTMENTS
    ]
    return (*kept, *_remaining(adjustments, adopted, experience, fitted_on))


def _remaining(
    adjustments: Sequence[Adjustment], adopted: AdoptedFit, experience: Experience, fitted_on: date
) -> Iterator[JudgementEffect]:
    if adopted.adjustments is None:
        return
    left = adopted.adjustments.still_to_pay(experience).sum(axis=1)
    for rows, together in _by_origins(adjustments, experience):
        remains = float(left[rows].sum())
        amounts = " and ".join(f"{each.amount:,.2f} to {each.origin}" for each in together)
        yield JudgementEffect(
            setting=_ADJUSTMENTS,
            description=f"Adjustment of {amounts} as at {fitted_on}, of which {remains:z,.2f} remains",
            reason="; ".join(each.reason for each in together),
            effect=remains,
        )


def _by_origins(
    adjustments: Sequence[Adjustment], experience: Experience
) -> list[tuple[BoolArray, list[Adjustment]]]:
    """A fit holds one sum for each origin, so adjustments that share an origin run off as one."""
    groups: list[tuple[BoolArray, list[Adjustment]]] = []
    for adjustment in adjustments:
        rows = rows_between(adjustment.origin, adjustment.origin, experience.paid)
        apart, together = [], []
        for origins, members in groups:
            if (origins & rows).any():
                rows = rows | origins
                together += members
            else:
                apart.append((origins, members))
        groups = [*apart, (rows, [*together, adjustment])]
    return groups
