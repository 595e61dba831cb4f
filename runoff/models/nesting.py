"""Fits that hold other fits store each with the name of its class, so that it can be restored."""

from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from runoff.models.interface import Fit


def _kinds(classes: list[type[Fit]]) -> dict[str, type[Fit]]:
    kinds: dict[str, type[Fit]] = {}
    for kind in classes:
        kinds |= {kind.__name__: kind} | _kinds(kind.__subclasses__())
    return kinds


def _restore(stored: Any) -> Fit:
    if isinstance(stored, Fit):
        return stored
    kind = _kinds(Fit.__subclasses__()).get(stored["kind"])
    if kind is None:
        raise ValueError(f"this version has no fit of the kind {stored['kind']!r}")
    return kind.model_validate(stored["fit"])


def _store(fit: Fit) -> dict[str, Any]:
    return {"kind": type(fit).__name__, "fit": fit.model_dump(mode="json")}


NestedFit = Annotated[Fit, PlainValidator(_restore), PlainSerializer(_store)]
