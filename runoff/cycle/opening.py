"""The valuation that a run opens from, restored from its stored results and its snapshot."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from runoff.cycle.judgements import as_made
from runoff.errors import InputError
from runoff.experience import Experience
from runoff.intake.economy import read_economies
from runoff.intake.extract import cut_again
from runoff.intake.snapshot import Snapshot
from runoff.intake.triangles import build_experiences
from runoff.liability.economy import Economy
from runoff.models.interface import Fit
from runoff.models.judgement import JudgementEffect
from runoff.monitoring.rolled import restore_fit
from runoff.settings.root import SegmentSettings, Settings
from runoff.store.history import StoredRun


@dataclass(frozen=True, eq=False)
class Position:
    """A segment's data at one date."""

    experience: Experience
    economy: Economy


@dataclass(frozen=True, eq=False)
class Opening:
    position: Position
    """As it was valued."""
    restated: Position | None
    """The same date, as today's data has it; None if that has nothing of the segment so early."""
    fits: Mapping[str, Fit]
    settings: SegmentSettings
    central_estimate: float
    risk_margin: float
    judgements: tuple[JudgementEffect, ...] = ()
    """As the valuation that fitted it recorded them."""

    @property
    def experience(self) -> Experience:
        return self.position.experience


def restore_opening(stored: StoredRun, snapshot: Snapshot) -> dict[str, Opening]:
    """By segment. `snapshot` is today's; the opening run's own lies beside it."""
    settings = stored.settings
    own = Snapshot.open(snapshot.folder.with_name(stored.header.snapshot_hash))
    valued = _positions(own, settings)
    with TemporaryDirectory(prefix="runoff-") as folder:
        try:
            again = cut_again(snapshot, own.as_at, Path(folder))
        except InputError:  # today's data has no claims so early
            restated = {}
        else:
            restated = valued if again.same_tables(own) else _positions(again, settings)
    fits = {
        segment: {row.method: restore_fit(row.method, row.fit) for row in stored.by_segment("fits")[segment]}
        for segment in valued
    }
    judgements, openings = as_made(stored, fits), {}
    for segment, position in valued.items():
        items = {row.item: row.amount for row in stored.by_segment("liabilities")[segment]}
        openings[segment] = Opening(
            position,
            restated.get(segment),
            fits[segment],
            settings.for_segment(segment),
            items["central_estimate"],
            items["risk_margin"],
            judgements[segment],
        )
    return openings


def _positions(snapshot: Snapshot, settings: Settings) -> dict[str, Position]:
    with snapshot.queries() as queries:
        experiences = build_experiences(snapshot, queries, settings.cap_of)
    economies = read_economies(snapshot, [experience.segment for experience in experiences], settings)
    return {
        experience.segment: Position(experience, economies[experience.segment]) for experience in experiences
    }
