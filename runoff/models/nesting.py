"""Fits that hold other fits store each with the name of its class, so that it can be restored."""

from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from runoff.models.interface import Fit


def _kinds(parent: type[Fit]) -> dict[str, type[Fit]]:
    kinds = {parent.__name__: parent}
    for child in parent.__subclasses__():
        kinds |= _kinds(child)
    return kinds


def _restore(stored: Any) -> Fit:
    if isinstance(stored, Fit):
        return stored
    kind = _kinds(Fit).get(stored["kind"])
    if kind is None:
        raise ValueError(f"this version has no fit of the kind {stored['kind']!r}")
    return kind.model_validate(stored["fit"])


def _store(fit: Fit) -> dict[str, Any]:
    return {"kind": type(fit).__name__, "fit": fit.model_dump(mode="json")}


NestedFit = Annotated[Fit, PlainValidator(_restore), PlainSerializer(_store)]
