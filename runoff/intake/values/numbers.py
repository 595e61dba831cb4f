"""One amount, as a person or a spreadsheet writes it."""

import re
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation

from runoff.intake.tables import DECIMAL
from runoff.settings.input import DecimalMark

MARKS: tuple[DecimalMark, ...] = ("point", "comma")

_CONTEXT = Context(prec=DECIMAL.precision, rounding=ROUND_HALF_EVEN)
_SMALLEST = Decimal(1).scaleb(-DECIMAL.scale)
# The minus sign and dashes; no-break, narrow and thin spaces; the typographer's apostrophe; full-width signs.
_PLAIN_CHARACTERS = str.maketrans(
    "\u2212\u2013\u2014\u00a0\u202f\u2009\u2019\uff0d\uff0e\uff0c", "---   '-.,"
)
# Letters are a currency only if listed: `5k`, `2 MIO` and `100 CR` must not be read as 5, 2 and 100.
_CURRENCY = re.compile(
    r"(?:A|AU|C|CA|HK|NZ|R|S|US)?\$|[£¥¢\u20a0-\u20bf]|\b(?:kr|Fr|Rs)\b\.?|zł|Kč"
    r"|AUD|BRL|CAD|CHF|CNY|CZK|DKK|EUR|GBP|HKD|HUF|IDR|INR|JPY|KRW|MXN|MYR|NOK|NZD|PLN|SEK|SGD|THB|USD|ZAR"
)
_PARTS = re.compile(r"(?P<before>\D*?)(?P<digits>[.,]?\d(?:.*\d)?[.,]?)(?P<after>\D*)")
_SIGNS = {("", ""): 1, ("+", ""): 1, ("-", ""): -1, ("", "-"): -1, ("(", ")"): -1}


def _digits_pattern(mark: str, separator: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<separator>[{separator} '])\d{{3}}(?:(?P=separator)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{separator}]\d\d)+[{separator}]\d{{3}}"
    fraction = rf"(?:[{mark}](?P<fraction>\d*))?"
    return re.compile(rf"(?P<whole>\d*|{thousands}|{lakhs}){fraction}(?P<exponent>[eE][+-]?\d{{1,3}})?")


_DIGITS = {"point": _digits_pattern(".", ","), "comma": _digits_pattern(",", ".")}
_NOT_DIGIT = re.compile(r"\D")


def read_number(text: str, mark: DecimalMark, *, percentages: bool = False) -> Decimal | None:
    """The number to six decimal places, or None if the text is none with this decimal mark."""
    text = text.translate(_PLAIN_CHARACTERS).strip().removeprefix("'")
    parts = _PARTS.fullmatch(text)
    if parts is None:
        # Accounting formats show zero as a dash.
        return Decimal(0) if _without_currency(text) == "-" else None
    before, after = _without_currency(parts["before"]), _without_currency(parts["after"])
    is_percentage = percentages and "%" in after
    sign = _SIGNS.get((before, after.replace("%", "", 1) if is_percentage else after))
    digits = _DIGITS[mark].fullmatch(parts["digits"])
    if sign is None or digits is None:
        return None
    whole = _NOT_DIGIT.sub("", digits["whole"])
    if digits["exponent"] and whole != digits["whole"]:
        return None
    number = Decimal(f"{'-' * (sign < 0)}{whole or 0}.{digits['fraction'] or 0}{digits['exponent'] or ''}")
    try:
        return (number / 100 if is_percentage else number).quantize(_SMALLEST, context=_CONTEXT)
    except InvalidOperation:
        return None


def number_readings(text: str) -> dict[str, Decimal]:
    """What the text means under each decimal mark that can read it."""
    # Dollars and pounds are not written to three places after a comma: $1,234 is over a thousand.
    marks = MARKS[:1] if re.search(r"[$£] ?[1-9]\d{0,2},\d{3}\b", text) else MARKS
    readings = {mark: read_number(text, mark, percentages=True) for mark in marks}
    return {mark: number for mark, number in readings.items() if number is not None}


def currency_signs(text: str) -> list[str]:
    """The currency signs and codes in text that has no digits."""
    return [sign.removesuffix(".") for sign in _CURRENCY.findall(text)]


def _without_currency(text: str) -> str:
    return _CURRENCY.sub("", text, count=1).replace(" ", "") if text else text
