"""Numbers and dates as the report shows them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

_UNITS = ((1_000_000, "millions"), (1_000, "thousands"))


def number(value: float | Decimal | None, places: int = 0) -> str:
    """With a true minus sign, and never a minus zero."""
    return "" if value is None else f"{value:z,.{places}f}".replace("-", "\N{MINUS SIGN}")


def percent(value: float | None, places: int = 1) -> str:
    return "" if value is None else f"{number(100 * value, places)}%"


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@dataclass(frozen=True)
class Money:
    """One unit for a whole exhibit, chosen to leave its largest figure at least five digits."""

    currency: str = ""
    divisor: int = 1
    unit: str = ""

    @classmethod
    def suited_to(cls, largest: float, currency: str) -> "Money":
        for divisor, unit in _UNITS:
            if abs(largest) >= 10_000 * divisor:
                return cls(currency, divisor, unit)
        return cls(currency)

    def __call__(self, amount: float | None) -> str:
        return "" if amount is None else number(amount / self.divisor)

    @property
    def label(self) -> str:
        """Such as `$ thousands`."""
        return f"{self.currency} {self.unit}".strip() or "currency units"

    def in_words(self, amount: float) -> str:
        """For a sentence, such as `$184.2 million`."""
        sign = "\N{MINUS SIGN}" if round(amount) < 0 else ""
        prefix = sign + self.currency + "\N{NO-BREAK SPACE}" * self.currency[-1:].isalpha()
        for divisor, name in ((10**9, "billion"), (10**6, "million")):
            if abs(amount) >= divisor:
                places = 2 if abs(amount) < 10 * divisor else 1
                return f"{prefix}{number(abs(amount) / divisor, places)}\N{NO-BREAK SPACE}{name}"
        return prefix + number(abs(amount))
