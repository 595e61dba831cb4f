"""When each valuation falls due, and which have been missed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from runoff.errors import InputError
from runoff.periods import MONTHS, Calendar
from runoff.precedents import VALUATIONS
from runoff.settings.operation import ScheduleSettings
from runoff.settings.root import Settings
from runoff.store.history import Row

_COMMON_YEAR = 2021
"""It and the year after have no leap day, so each of their dates comes round every year."""


@dataclass(frozen=True)
class Schedule:
    calendar: Calendar
    settings: ScheduleSettings

    @classmethod
    def of(cls, settings: Settings) -> "Schedule":
        grain = max(settings.schedule.every, settings.calendar.grain, key=MONTHS.__getitem__)
        if grain == "month" and settings.schedule.days_after_period_end > 28:
            raise InputError(
                "runoff.toml: schedule.days_after_period_end must be 28 or less for a monthly schedule."
            )
        return cls(Calendar(grain, settings.calendar.year_end_month), settings.schedule)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.time_zone)

    def due(self, as_at: date) -> datetime:
        day = as_at + timedelta(days=self.settings.days_after_period_end)
        return datetime.combine(day, self.settings.time, self.zone)

    def deadline(self, as_at: date) -> datetime:
        return self.due(as_at) + timedelta(days=self.settings.ledger_deadline_days)

    def as_at_for(self, scheduled: datetime) -> date:
        """The last period end before a run's scheduled time, however late the run starts."""
        return self.calendar.end(self.calendar.period_of(scheduled.astimezone(self.zone).date()) - 1)

    def last_due(self, now: datetime) -> date:
        as_at = self.as_at_for(now)
        return as_at if self.due(as_at) <= now else self.calendar.end(self.calendar.period_of(as_at) - 1)

    def cron_lines(self) -> list[str]:
        """One line for each day of the month on which a valuation falls due."""
        first = self.calendar.period_of(date(_COMMON_YEAR, 1, 1))
        months: dict[int, list[int]] = {}
        for period in range(first, first + self.calendar.periods_a_year):
            due = self.due(self.calendar.end(period))
            months.setdefault(due.day, []).append(due.month)
        time = self.settings.time
        return [
            f"{time.minute} {time.hour} {day} {','.join(map(str, sorted(own)))} *"
            for day, own in months.items()
        ]

    def outstanding(self, history: Sequence[Row], up_to: date) -> list[date]:
        """The period ends to value, oldest first: all since the last valuation, or else just `up_to`.

        A blocked valuation counts as made, because trying the same data again would not help.
        """
        made = last_attempted(history)
        first = self.calendar.period_of(up_to if made is None else made + timedelta(days=1))
        return [self.calendar.end(period) for period in range(first, self.calendar.period_of(up_to) + 1)]


def last_attempted(history: Sequence[Row]) -> date | None:
    """A run made before its own as-at date is a preview or a slip, and must not hold the schedule up."""
    ended = (run for run in history if run.kind in VALUATIONS and run.status in ("completed", "blocked"))
    return max((run.as_at for run in ended if run.as_at <= run.started_at.date()), default=None)
