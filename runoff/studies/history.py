"""Back-tests a whole portfolio, cutting its snapshot again at each past date."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from runoff.errors import InputError
from runoff.experience import Experience
from runoff.intake.extract import cut_again
from runoff.intake.snapshot import Snapshot
from runoff.intake.triangles import build_experiences
from runoff.settings.root import Settings
from runoff.spreading import Spread, in_turn
from runoff.studies.backtest import Backtest, backtest_at

_DEFAULT_DATES = 3


def backtest_portfolio(
    snapshot: Snapshot, experiences: Sequence[Experience], settings: Settings, spread: Spread = in_turn
) -> list[Backtest]:
    """Cutting the rows, not the triangles, also hides what was dated earlier but booked later."""
    later = {experience.segment: experience for experience in experiences}
    pairs = []
    for day in sorted(set(settings.backtest.dates)) or _default_dates(experiences):
        snapshot.calendar.period_ending(day)
        if day >= snapshot.as_at:
            raise InputError(
                f"Nothing after {day} is known: the data to score against ends on {snapshot.as_at}."
            )
        with TemporaryDirectory(prefix="runoff-") as folder:
            earlier = cut_again(snapshot, day, Path(folder))
            with earlier.queries() as queries:
                pairs += [
                    (known, later[known.segment])
                    for known in build_experiences(earlier, queries, settings.cap_of)
                ]
    own = {name: settings.for_segment(name) for name in later}
    calls = [(then, now, own[now.segment], settings.simulation, own[now.segment].risk) for then, now in pairs]
    return spread(backtest_at, calls, "valuations")


def _default_dates(experiences: Sequence[Experience]) -> list[date]:
    """The last year ends, with two years of history behind them, of years in which there were accidents."""
    paid = [experience.triangles.get("reported", experience.paid) for experience in experiences]
    origins = [each.first_origin + int(row) for each in paid for row in each.latest.nonzero()[0]]
    calendar, as_at = paid[0].calendar, paid[0].as_at_period
    year = calendar.periods_a_year
    periods = range(
        min(origins, default=as_at) + 2 * year - 1, min(max(origins, default=as_at) + year, as_at)
    )
    ends = [calendar.end(period) for period in periods if (period + 1) % year == 0]
    if not ends:
        raise InputError("The history has no year end with two years before it. Name a date with --as-at.")
    return ends[-_DEFAULT_DATES:]
