"""Nothing is converted, so the amounts in a column must be in one currency."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from runoff.intake.values.columns import MIXED, NO_TEXT
from runoff.intake.values.numbers import currency_signs

# What each sign may stand for. Any other, such as a code, stands for itself.
_MEANINGS = {
    "$": "AUD BRL CAD HKD MXN NZD SGD USD",
    "A$": "AUD",
    "AU$": "AUD",
    "C$": "CAD",
    "CA$": "CAD",
    "HK$": "HKD",
    "NZ$": "NZD",
    "R$": "BRL",
    "S$": "SGD",
    "US$": "USD",
    "£": "GBP",
    "₤": "GBP",
    "¥": "CNY JPY",
    "€": "EUR",
    "₹": "INR",
    "₨": "INR",
    "Rs": "INR",
    "₩": "KRW",
    "₱": "MXN",
    "₣": "CHF",
    "Fr": "CHF",
    "kr": "DKK NOK SEK",
    "zł": "PLN",
    "Kč": "CZK",
}


class Currency:
    """One column's currency, as far as its signs have shown it."""

    def __init__(self, column: str) -> None:
        self._column = column
        self._signs: dict[str, set[str]] = {}

    def clashes(self, given: pa.Array, typed: pa.Array) -> pa.Array | None:
        """For each amount whose sign goes against earlier ones, a sentence; None if there is none."""
        text = given.field("text") if given.type == MIXED else given
        if text.type != pa.string() or not _may_have_signs(text):
            return None
        # Without their digits, a column's amounts have only a few forms.
        read = pc.if_else(pc.is_valid(typed), text, NO_TEXT)
        forms = pc.replace_substring_regex(read, r"[\d.,]+", " ").dictionary_encode()
        signs = [currency_signs(form) for form in forms.dictionary.to_pylist()]
        sentences = [self._note(own) for own in signs]
        return pa.array(sentences, pa.string()).take(forms.indices) if any(sentences) else None

    def _note(self, signs: list[str]) -> str | None:
        for sign in signs:
            meanings = set(_MEANINGS.get(sign, sign).split())
            if not meanings.intersection(*self._signs.values()):
                return (
                    f"{self._column} has more than one currency: {', '.join(self._signs)} and {sign}. "
                    "Convert the amounts to one."
                )
            self._signs[sign] = meanings
        return None


def _may_have_signs(text: pa.Array) -> bool:
    """A glance at the bytes keeps plain numbers fast: every sign but the dollar's sorts after the digits."""
    _, offsets, characters = text.buffers()
    if not len(text) or characters is None:
        return False
    start, end = np.frombuffer(offsets, np.int32)[[text.offset, text.offset + len(text)]]
    written = np.frombuffer(characters, np.uint8)[start:end]
    return bool(written.max(initial=0) > ord("9") or (written == ord("$")).any())
