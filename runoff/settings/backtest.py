"""[backtest]."""

from datetime import date

from runoff.settings.section import Section


class BacktestSettings(Section):
    dates: tuple[date, ...] = ()
    """The past dates to value. By default, the last three year ends of years that had accidents."""
