"""Numbers and dates as the report shows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

_UNITS = ((1_000_000, "millions"), (1_000, "thousands"))


def number(value: float | Decimal | None, places: int = 0) -> str:
    """With a true minus sign, and never a minus zero."""
    return "" if value is None else f"{value:z,.{places}f}".replace("-", "\N{MINUS SIGN}")


def percent(value: float | None, places: int = 1) -> str:
    return "" if value is None else f"{number(100 * value, places)}%"


def p_value(value: float | None) -> str:
    return "" if value is None else "< 0.001" if value < 0.001 else f"{value:.3f}"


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

    def parts(self, amounts: Sequence[float]) -> list[str]:
        """The amounts and then their total, rounded so that they add up as shown."""
        whole = self.whole_units(amounts)
        return [number(amount) for amount in (*whole, sum(whole))]

    def adding_up(self, groups: Sequence[Sequence[float]]) -> list[list[str]]:
        """`parts` of each group and then of their sum, so that a table adds up both down and across."""
        whole = [self.whole_units(amounts) for amounts in groups]
        whole.append([sum(across) for across in zip(*whole, strict=True)])
        return [[number(amount) for amount in (*amounts, sum(amounts))] for amounts in whole]

    def whole_units(self, amounts: Sequence[float], total: int | None = None) -> list[int]:
        """Rounded to add up to their total: those nearest to rounding the other way make up any gap."""
        exact = [amount / self.divisor for amount in amounts]
        whole = [round(amount) for amount in exact]
        short = (round(sum(exact)) if total is None else total) - sum(whole)
        step = 1 if short > 0 else -1
        movable = [at for at, amount in enumerate(exact) if amount] or [0]  # nothing stays nothing
        for _ in range(abs(short)):
            whole[min(movable, key=lambda at: step * (whole[at] - exact[at]))] += step
        return whole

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
        return prefix + number(round(abs(amount), -3) if abs(amount) >= 100_000 else abs(amount))
