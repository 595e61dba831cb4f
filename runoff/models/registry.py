"""Every method by name. A new method is one new file and one line here."""

from collections.abc import Callable
from dataclasses import dataclass

from runoff.errors import InputError
from runoff.models.adopted import ADOPTED, AdoptedFit
from runoff.models.chain_ladder import ChainLadder, ChainLadderFit
from runoff.models.interface import Fit, Model
from runoff.models.odp_bootstrap import OdpBootstrap, OdpBootstrapFit
from runoff.settings.models import ModelSettings
from runoff.settings.section import unknown


@dataclass(frozen=True)
class Method:
    title: str
    model: Callable[[ModelSettings], Model]
    reference: type[Fit]


METHODS: dict[str, Method] = {
    "chain_ladder": Method("Chain ladder (Mack)", lambda _: ChainLadder(), ChainLadderFit),
    "odp_bootstrap": Method("ODP bootstrap", lambda _: OdpBootstrap(), OdpBootstrapFit),
}


def title(method: str) -> str:
    """The method's name for a reader."""
    return "Adopted" if method == ADOPTED else METHODS[method].title


def check_methods(settings: ModelSettings) -> tuple[str, ...]:
    """The methods that the settings ask for. An unknown one is an `InputError`."""
    if settings.methods == "auto":
        return tuple(METHODS)
    for name in settings.methods:
        if name not in METHODS:
            raise InputError(f"The setting methods has an {unknown('method', name, list(METHODS))}")
    return tuple(dict.fromkeys(settings.methods))


def restore_fit(method: str, stored: str) -> Fit:
    """The fit whose `model_dump_json()` was stored."""
    kind = AdoptedFit if method == ADOPTED else METHODS[method].reference
    return kind.model_validate_json(stored)
