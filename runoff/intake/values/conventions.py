"""Which of day and month comes first, and which mark is decimal: settled by the data or refused."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from runoff.errors import InputError
from runoff.intake.tables import InputTable
from runoff.intake.values.columns import MIXED, as_text, written_form
from runoff.intake.values.dates import date_readings
from runoff.intake.values.numbers import number_readings
from runoff.intake.values.readers import LONGEST_VALUE, RATIOS, iso_dates, without_time
from runoff.settings.input import DecimalMark, InputSettings

LINE = "#line"
"""A column that a file's batches carry, so that messages can name the line."""

_ENOUGH_VOTES = 200
_FRACTIONS_A_VOTE = 20


@dataclass(frozen=True)
class _Question:
    setting: str
    readings: Callable[[str], Mapping[str, object]]
    plain_pattern: str
    """Text that reads alike under every answer, and need not be looked at."""
    any_answer: str


_DATE_ORDER = _Question("date_order", date_readings, r"^\d{4}", "day-first")
_DECIMAL_MARK = _Question("decimal_mark", number_readings, r"^[^.,]*$", "point")


@dataclass
class _Evidence:
    question: _Question
    answer: str | None
    doubtful: str | None = None
    """The first value that reads in two ways."""
    line: int | None = None

    def observe(self, text: pa.Array, lines: pa.Array | None) -> None:
        """Values that read in only one way vote, so that one slip is the error and not all the rest."""
        telling = text.filter(pc.invert(pc.match_substring_regex(text, self.question.plain_pattern)))
        votes: Counter[str] = Counter()
        fractions: Counter[str] = Counter()
        for value in pc.unique(telling).to_pylist():
            readings = self.question.readings(value) if len(value) <= LONGEST_VALUE else {}
            if len(readings) == 1:
                votes.update(readings.keys())
                if votes.total() == _ENOUGH_VOTES:
                    break
            elif len(set(readings.values())) > 1:
                fractions["comma" if "," in value else "point"] += 1
                if self.doubtful is None:
                    self.doubtful = value
                    self.line = None if lines is None else lines[pc.index(text, value).as_py()].as_py()
        for answer, count in votes.most_common(1):
            # One mistyped 12,34 must not divide a column of 1,234s by a thousand.
            if self.question is _DATE_ORDER or fractions[answer] <= count * _FRACTIONS_A_VOTE:
                self.answer = answer


class Conventions:
    """Each column's date order or decimal mark: as declared, as its values show, or as its neighbours do."""

    def __init__(self, table: InputTable, settings: InputSettings) -> None:
        self._columns: dict[str, _Evidence] = {}
        for column in table.columns:
            if column.type == "date" or column.name == "origin":
                question = _DATE_ORDER
            elif column.type in ("number", "integer"):
                question = _DECIMAL_MARK
            else:
                continue
            declared = getattr(settings, question.setting)
            self._columns[column.name] = _Evidence(question, None if declared == "auto" else declared)

    def observe(self, batch: pa.RecordBatch) -> None:
        lines = batch[LINE] if LINE in batch.schema.names else None
        for name, evidence in self._columns.items():
            if evidence.answer is not None or name not in batch.schema.names:
                continue
            array = batch[name].field("text") if batch[name].type == MIXED else batch[name]
            if array.type != pa.string():
                continue
            if evidence.question is _DECIMAL_MARK:
                evidence.observe(as_text(array), lines)
            elif iso_dates(array) is None:
                evidence.observe(without_time(as_text(array)), lines)

    @property
    def in_doubt(self) -> bool:
        return any(column.answer is None and column.doubtful for column in self._columns.values())

    def answer(self, name: str) -> str:
        evidence = self._columns.get(name)
        return "" if evidence is None else evidence.answer or evidence.question.any_answer

    def settle(self, where: str, usual_mark: DecimalMark | None) -> None:
        """After the last row, answer for the columns whose own values never did."""
        shown = [(column.question, column.answer) for column in self._columns.values() if column.answer]
        for name, evidence in self._columns.items():
            if evidence.answer is not None or evidence.doubtful is None:
                continue
            readings = evidence.question.readings(evidence.doubtful)
            neighbours = {answer for question, answer in shown if question is evidence.question}
            if len(neighbours) == 1:
                evidence.answer = neighbours.pop()
            elif evidence.question is _DECIMAL_MARK and usual_mark:
                evidence.answer = usual_mark
            elif name in RATIOS:
                evidence.answer = "comma" if "," in evidence.doubtful else "point"
            else:
                raise InputError(_ambiguity(where, name, evidence, readings))


def _ambiguity(where: str, name: str, evidence: _Evidence, readings: Mapping[str, object]) -> str:
    setting = evidence.question.setting
    meanings = " or ".join(f"{written_form(meaning)} ({answer})" for answer, meaning in readings.items())
    place = where if evidence.line is None else f"{where}, line {evidence.line}"
    first = next(iter(readings))
    return (
        f"{place}: {name} {evidence.doubtful!r} is ambiguous. It could be {meanings}, and the other values "
        f"do not show which. Load a file with --{setting.replace('_', '-')} {' or '.join(readings)}, "
        f'or write a line such as {setting} = "{first}" under [input] in runoff.toml.'
    )
