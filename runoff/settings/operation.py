"""[schedule] and [notifications]."""

import datetime
from typing import Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from runoff.periods import Grain
from runoff.settings.section import Section

Occasion = Literal["completed", "blocked", "failed", "drift"]


class ScheduleSettings(Section):
    every: Grain = "quarter"
    """Or at the calendar's grain, if that is coarser."""
    days_after_period_end: int = Field(10, ge=1, le=85)
    time: datetime.time = datetime.time(6)
    time_zone: str = "UTC"
    ledger_deadline_days: float = Field(10, ge=0, le=60)
    """How long after it falls due a valuation waits for the ledger to close."""
    ledger_retry_minutes: float = Field(60, gt=0)
    checks: str = "0 6 * * 1"
    """When the checks run on their own, as a cron line; empty for never."""

    @field_validator("time_zone")
    @classmethod
    def _be_a_time_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"unknown time zone {name!r}. Write it as Australia/Sydney") from None
        return name


class NotificationSettings(Section):
    webhook: str = ""
    """An address that is sent a JSON summary. `${NAME}` reads the environment."""
    on: tuple[Occasion, ...] = ("completed", "blocked", "failed", "drift")

    @field_validator("webhook")
    @classmethod
    def _be_an_address(cls, address: str) -> str:
        if address and not address.startswith(("http://", "https://", "${")):
            raise ValueError("it must start with https://, http:// or ${NAME}")
        return address
