"""The grammar of a regression formula. It borrows Python's parser, and is never run as Python."""

import ast
from collections.abc import Collection

from runoff.errors import InputError
from runoff.settings.section import unknown

VARIABLES = ("accident", "development", "payment", "season", "accident_season")
LONGEST = 2000
DEEPEST = 100

_ARGUMENTS = {"log": 1, "sqrt": 1, "min": 2, "max": 2, "ramp": 3}
_EXPANDING = ("hoerl", "spline", "factor")
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_COMPARISONS = (ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE)


def parse_formula(formula: str, variables: Collection[str] = VARIABLES) -> ast.expr:
    """The formula's syntax tree, or an `InputError` that says which part is wrong."""
    if len(formula) > LONGEST:
        raise InputError(f"A formula has {len(formula)} characters; shorten it to {LONGEST}.")
    try:
        tree = ast.parse(" ".join(formula.split()), mode="eval").body
        if "#" in formula or _depth(tree) > DEEPEST:
            raise ValueError(f"it must have no comment and be at most {DEEPEST} operations deep.")
        _check_terms(tree, variables)
    except (SyntaxError, RecursionError, MemoryError) as error:
        raise InputError(
            f"The formula {formula!r} cannot be read: {getattr(error, 'msg', 'it is nested too deeply')}. "
            "Join terms with + and write an interaction with *, as in 'hoerl(development) + payment'."
        ) from error
    except ValueError as error:
        raise InputError(f"In the formula {formula!r}: {error}") from error
    return tree


def _depth(node: ast.AST) -> int:
    return 1 + max(map(_depth, ast.iter_child_nodes(node)), default=0)


def _check_terms(node: ast.expr, variables: Collection[str]) -> None:
    match node:
        case ast.BinOp(left, ast.Add() | ast.Mult(), right):
            _check_terms(left, variables)
            _check_terms(right, variables)
        case ast.BinOp(op=ast.Sub()):
            raise ValueError(
                "terms cannot be subtracted. Subtract inside a function: max(development - 4, 0)."
            )
        case ast.Call(ast.Name(name), [variable, *knots], []) if name in _EXPANDING:
            _check_value(variable, variables)
            if bool(knots) != (name == "spline") or not all(isinstance(k, ast.Constant) for k in knots):
                takes = "a variable, then its knots" if name == "spline" else "one variable"
                raise ValueError(f"{name} takes {takes}.")
            for knot in knots:
                _check_value(knot, variables)
        case _:
            _check_value(node, variables)


def _check_value(node: ast.expr, variables: Collection[str]) -> None:
    parts: list[ast.expr] = []
    match node:
        case ast.Constant(str()):
            pass
        case ast.Constant(int() | float() as number) if abs(number) < 1e15:
            pass
        case ast.Name(name):
            if name not in variables:
                raise ValueError(unknown("variable", name, list(variables)))
        case ast.UnaryOp(ast.USub(), operand):
            parts = [operand]
        case ast.BinOp(left, operation, right) if isinstance(operation, _ARITHMETIC):
            parts = [left, right]
        case ast.Compare(left, tests, others) if all(isinstance(test, _COMPARISONS) for test in tests):
            parts = [left, *others]
        case ast.Call(ast.Name(name), arguments, []):
            _check_call(name, len(arguments))
            parts = arguments
        case _:
            raise ValueError(
                f"{ast.unparse(node)!r} is not allowed. Use variables, numbers, period labels, "
                f"+ - * / **, comparisons and the functions {', '.join([*_ARGUMENTS, *_EXPANDING])}."
            )
    for part in parts:
        _check_value(part, variables)


def _check_call(name: str, arguments: int) -> None:
    if name in _EXPANDING:
        raise ValueError(f"{name} takes a variable and makes several terms, so it must stand as a term.")
    if name not in _ARGUMENTS:
        raise ValueError(unknown("function", name, [*_ARGUMENTS, *_EXPANDING]))
    if arguments != _ARGUMENTS[name]:
        raise ValueError(f"{name} takes {_ARGUMENTS[name]} argument(s), not {arguments}.")
