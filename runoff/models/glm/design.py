"""From a formula to terms, and from terms to the columns of a design matrix.

A term is the text of one column, such as `max(development - 4, 0)`. Fits store their terms as text.
"""

import ast
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from runoff.arrays import BoolArray, FloatArray
from runoff.errors import InputError
from runoff.models.interface import Record
from runoff.periods import Calendar
from runoff.settings.formula import VARIABLES, parse_formula
from runoff.triangle import Triangle

INTERCEPT = "1"
MOST_TERMS = 600

_ALL_VARIABLES = (*VARIABLES, "operational_time")
_OPERATIONS: dict[object, Callable[..., FloatArray]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    "log": np.log,
    "sqrt": np.sqrt,
    "min": np.minimum,
    "max": np.maximum,
    "ramp": lambda value, start, end: np.clip(value, start, end) - start,
}


@dataclass(frozen=True, eq=False)
class Cells:
    """The variables of a list of cells."""

    variables: Mapping[str, FloatArray]
    trend_time: FloatArray
    """Stands for `payment` in a trend. It slows after the fit's date, and that is what damps the trend."""

    def __len__(self) -> int:
        return len(self.trend_time)

    def with_operational_time(self, operational_time: FloatArray) -> "Cells":
        return replace(self, variables={**self.variables, "operational_time": operational_time})

    def where(self, chosen: BoolArray) -> "Cells":
        return Cells({name: value[chosen] for name, value in self.variables.items()}, self.trend_time[chosen])

    def column(self, term: str) -> FloatArray:
        with np.errstate(all="ignore"):
            values = self._evaluate(_parsed(term), self.trend_time)
        if not np.isfinite(values).all():
            raise _not_finite(term)
        return values

    def design(self, terms: Sequence[str]) -> FloatArray:
        matrix = np.empty((len(self), len(terms)), order="F")
        with np.errstate(all="ignore"):
            for position, term in enumerate(terms):
                matrix[:, position] = self._evaluate(_parsed(term), self.trend_time)
        if not np.isfinite(matrix).all():
            raise _not_finite(terms[int(np.isfinite(matrix).all(axis=0).argmin())])
        return matrix

    def _evaluate(self, node: ast.expr, payment: FloatArray) -> FloatArray:
        match node:
            case ast.Constant(int() | float() as number):
                return np.asarray(float(number))
            case ast.Name(name):
                return payment if name == "payment" else self.variables[name]
            case ast.UnaryOp(operand=operand):
                return -self._evaluate(operand, payment)
            case ast.BinOp(left, operation, right):
                return _OPERATIONS[type(operation)](
                    self._evaluate(left, payment), self._evaluate(right, payment)
                )
            case ast.Call(ast.Name(name), arguments):
                return _OPERATIONS[name](*(self._evaluate(argument, payment) for argument in arguments))
            case ast.Compare(left, tests, others):
                # An indicator follows the calendar: a one-off period must not last while a trend is held.
                sides = [self._evaluate(side, self.variables["payment"]) for side in (left, *others)]
                holds = np.asarray(1.0)
                for test, before, after in zip(tests, sides, sides[1:], strict=False):
                    holds = holds * _OPERATIONS[type(test)](before, after)
                return holds
        raise InputError(f"The term {ast.unparse(node)!r} has no value.")


def _not_finite(term: str) -> InputError:
    return InputError(
        f"The formula's term {term!r} is not a finite number in every cell. "
        "Look for a logarithm of zero or less, or a division by zero."
    )


class Timeline(Record):
    """Ties a fit's variables to the calendar, so that they mean the same in any later experience."""

    first_origin: int
    as_at_period: int
    damping: float = 0.0
    """The share of a payment period trend that is left after each future year."""

    @classmethod
    def of(cls, triangle: Triangle, damping: float = 0.0) -> "Timeline":
        return cls(first_origin=triangle.first_origin, as_at_period=triangle.as_at_period, damping=damping)

    def cells(self, triangle: Triangle, chosen: BoolArray) -> Cells:
        rows, columns = np.nonzero(chosen)
        periods_a_year = triangle.calendar.periods_a_year
        origin = rows + triangle.first_origin
        accident = origin - self.first_origin + 1.0
        payment = accident + columns
        ahead = np.maximum(origin + columns - self.as_at_period, 0)
        steps = self.damping ** (np.arange(1, ahead.max(initial=0) + 1) / periods_a_year)
        damped_ahead = np.concatenate([[0.0], steps.cumsum()])[ahead]
        variables = {
            "accident": accident,
            "development": columns + 1.0,
            "payment": payment,
            "season": (origin + columns) % periods_a_year + 1.0,
            "accident_season": origin % periods_a_year + 1.0,
        }
        return Cells(variables, payment - ahead + damped_ahead)


def expand(formula: str, cells: Cells, calendar: Calendar, first_origin: int) -> list[str]:
    """The formula's terms, after an intercept, with period labels turned into period numbers."""
    tree = parse_formula(formula, list(cells.variables))
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            period = calendar.period_named(node.value)
            if period is None:
                raise InputError(
                    f"In the formula {formula!r}, {node.value!r} is not a period. "
                    f"Write a label such as {calendar.label(first_origin)!r}."
                )
            node.value = period - first_origin + 1
    return list(dict.fromkeys([INTERCEPT, *_terms(tree, cells)]))


def _terms(node: ast.expr, cells: Cells) -> list[str]:
    match node:
        case ast.BinOp(left, ast.Add() | ast.Mult() as operation, right):
            firsts, seconds = _terms(left, cells), _terms(right, cells)
            is_sum = isinstance(operation, ast.Add)
            if (len(firsts) + len(seconds) if is_sum else len(firsts) * len(seconds)) > MOST_TERMS:
                raise InputError(f"{ast.unparse(node)!r} makes more than {MOST_TERMS} terms. Simplify it.")
            if is_sum:
                return firsts + seconds
            return [_tidy(f"({first}) * ({second})") for first in firsts for second in seconds]
        case ast.Call(ast.Name("hoerl"), [variable]):
            return [f"log({ast.unparse(variable)})", ast.unparse(variable)]
        case ast.Call(ast.Name("spline"), [variable, *knots]):
            name = ast.unparse(variable)
            return [name, *(_tidy(f"max(({name}) - {ast.unparse(knot)}, 0)") for knot in knots)]
        case ast.Call(ast.Name("factor"), [variable]):
            name = ast.unparse(variable)
            levels = np.unique(cells.column(name))[1:].tolist()
            if len(levels) > MOST_TERMS:
                raise InputError(f"factor({name}) has more than {MOST_TERMS} levels. Use a spline.")
            # The last level is open-ended, so that later periods take its value.
            return [
                _tidy(f"({name}) {'>=' if level == levels[-1] else '=='} {level:.17g}") for level in levels
            ]
    return [ast.unparse(node)]


def _tidy(term: str) -> str:
    return ast.unparse(ast.parse(term, mode="eval"))


@lru_cache(maxsize=4096)
def _parsed(term: str) -> ast.expr:
    return parse_formula(term, _ALL_VARIABLES)
