"""Runoff: an insurer's scheduled claims valuation, from unit records to a report.

The names in `__all__` are the Python API. Each is imported on first use, so that commands start at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from runoff import telemetry
from runoff.errors import InputError

if TYPE_CHECKING:
    from runoff.models.interface import DeclinedError
    from runoff.notebook.estimates import Estimate, fit
    from runoff.notebook.stored import read_results
    from runoff.notebook.triangles import Triangles

__all__ = ["DeclinedError", "Estimate", "InputError", "Triangles", "fit", "read_results"]

_HOMES = {
    "DeclinedError": "runoff.models.interface",
    "Estimate": "runoff.notebook.estimates",
    "Triangles": "runoff.notebook.triangles",
    "fit": "runoff.notebook.estimates",
    "read_results": "runoff.notebook.stored",
}

telemetry.switch_off()


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'runoff' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
