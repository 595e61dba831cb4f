"""Every method by name. A new method is one new file and one line here."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from runoff.errors import InputError
from runoff.models.adaptive.claim_size import AdaptiveClaimSize, AdaptiveClaimSizeFit
from runoff.models.adaptive.ppcf import AdaptivePpcf, AdaptivePpcfFit
from runoff.models.adaptive.ppci import AdaptivePpci, AdaptivePpciFit
from runoff.models.adopted import ADOPTED, AdoptedFit
from runoff.models.case_estimates import CaseEstimatesFit, ProjectedCaseEstimates
from runoff.models.chain_ladder import ChainLadder, ChainLadderFit
from runoff.models.expected_cost import BornhuetterFerguson, CapeCod, ExpectedCostFit
from runoff.models.glm.cross_classified import CrossClassifiedFit, GammaGlm, OdpGlm
from runoff.models.glm.general import GeneralGlm, GeneralGlmFit
from runoff.models.glm.ppac import Ppac, PpacFit
from runoff.models.glm.ppcf import Ppcf, PpcfFit
from runoff.models.glm.ppci import Ppci, PpciFit
from runoff.models.glm.ptf import Ptf, PtfFit
from runoff.models.glm.separation import Separation, SeparationFit
from runoff.models.houltram_bootstrap import HoultramBootstrap, HoultramBootstrapFit
from runoff.models.incurred import IncurredFit, OnIncurred
from runoff.models.interface import Fit, Model
from runoff.models.large_claims import LoadedFit
from runoff.models.odp_bootstrap import OdpBootstrap, OdpBootstrapFit
from runoff.models.tailed import TailedFit
from runoff.settings.adaptive import AdaptiveSettings
from runoff.settings.glm import GlmSettings
from runoff.settings.judgement import Basis
from runoff.settings.models import ModelSettings
from runoff.settings.section import unknown

Builder = Callable[[ModelSettings], Model]
Family = Literal["paid", "incurred", "counts"]
Suits = Literal["mature", "young", "all"]


@dataclass(frozen=True)
class Method:
    title: str
    model: Builder
    kind: type[Fit]
    family: Family = "paid"
    """The information that it rests on. The incurred family runs its case estimates off as its own tail."""
    suits: Suits = "all"
    """The origins to which the blend applies it most."""
    prior: float = 1.0
    """Its weight in a blend before maturity and its record are counted; see docs/evidence.md."""
    automatic: bool = True
    """Whether it is fitted when `methods` is "auto"."""
    blended: bool = False
    """Whether it is in the blend when `methods` is "auto"."""
    reference: bool = False
    """A textbook method, which takes no tail, cap or judgement so that it can be compared with any other."""
    chain_ladder: bool = False
    """Whether it assumes what Houltram's tests examine."""
    regression: bool = False
    """Whether it reads only the GLM and adaptive settings, so that its fit serves under other judgements."""


def _incurred(model: Callable[[ModelSettings, Basis], Model]) -> Builder:
    return lambda settings: OnIncurred(model(settings, "incurred"), runs_on=settings.tail == "auto")


def _glm(model: Callable[[GlmSettings], Model]) -> Builder:
    return lambda settings: model(settings.glm)


def _adaptive(model: Callable[[GlmSettings, AdaptiveSettings], Model]) -> Builder:
    return lambda settings: model(settings.glm, settings.adaptive)


_textbook = partial(Method, suits="mature", reference=True, chain_ladder=True)
_developed = partial(Method, suits="mature", blended=True)
_expected = partial(Method, suits="young")
_regression = partial(Method, regression=True)
_counted = partial(Method, family="counts", prior=0.25, blended=True, regression=True)
# Static and adaptive forms of one model rest on the same information, so they share one prior.
_per_claim = partial(_counted, prior=0.25 / 2)
_per_closure = partial(_counted, prior=0.25 / 3)

METHODS: dict[str, Method] = {
    "chain_ladder": _textbook("Chain ladder (Mack)", lambda _: ChainLadder(), ChainLadderFit),
    "odp_bootstrap": _textbook("ODP bootstrap", lambda _: OdpBootstrap(), OdpBootstrapFit),
    "houltram_bootstrap": _textbook(
        "Houltram's bootstrap", lambda _: HoultramBootstrap(), HoultramBootstrapFit, automatic=False
    ),
    "odp_glm": _textbook("ODP GLM", _glm(OdpGlm), CrossClassifiedFit, regression=True),
    "gamma_glm": _textbook("Gamma GLM", _glm(GammaGlm), CrossClassifiedFit, regression=True),
    "selected_chain_ladder": _developed(
        "Selected chain ladder", ChainLadder, ChainLadderFit, chain_ladder=True
    ),
    "bornhuetter_ferguson": _expected("Bornhuetter-Ferguson", BornhuetterFerguson, ExpectedCostFit),
    "cape_cod": _expected("Cape Cod", CapeCod, ExpectedCostFit, blended=True),
    "incurred_chain_ladder": _developed(
        "Incurred chain ladder", _incurred(ChainLadder), IncurredFit, "incurred", prior=3, chain_ladder=True
    ),
    "incurred_bornhuetter_ferguson": _expected(
        "Incurred Bornhuetter-Ferguson", _incurred(BornhuetterFerguson), IncurredFit, "incurred", prior=3
    ),
    "incurred_cape_cod": _expected(
        "Incurred Cape Cod", _incurred(CapeCod), IncurredFit, "incurred", prior=3, blended=True
    ),
    "projected_case_estimates": _developed(
        "Projected case estimates", ProjectedCaseEstimates, CaseEstimatesFit, "incurred"
    ),
    "ppci": _per_claim("Payments per claim incurred", _glm(Ppci), PpciFit),
    "ppcf": _per_closure("Payments per claim finalised", _glm(Ppcf), PpcfFit),
    "ppac": _counted("Payments per active claim", _glm(Ppac), PpacFit),
    "adaptive_ppci": _per_claim("Adaptive PPCI", _adaptive(AdaptivePpci), AdaptivePpciFit),
    "adaptive_ppcf": _per_closure("Adaptive PPCF", _adaptive(AdaptivePpcf), AdaptivePpcfFit),
    "adaptive_claim_size": _per_closure(
        "Adaptive claim sizes", _adaptive(AdaptiveClaimSize), AdaptiveClaimSizeFit
    ),
    "glm": _regression("Payments GLM", _glm(GeneralGlm), GeneralGlmFit),
    "ptf": _regression("Probabilistic trend family", _glm(Ptf), PtfFit),
    "separation": _regression("Separation method", _glm(Separation), SeparationFit),
}


def title(method: str) -> str:
    """The method's name for a reader."""
    return METHODS[method].title if method in METHODS else method.replace("_", " ").capitalize()


def check_methods(settings: ModelSettings) -> tuple[str, ...]:
    """The methods that the settings ask for. An unknown one, there or in the weights, is an `InputError`."""
    automatic = [name for name, method in METHODS.items() if method.automatic]
    names = tuple(automatic if settings.methods == "auto" else dict.fromkeys(settings.methods))
    if not names:
        raise InputError('The setting methods is empty. List at least one method, or set it to "auto".')
    weighted = [name for weighting in settings.weights for name in weighting.methods]
    for key, asked in (("methods", names), ("weights", weighted)):
        for name in asked:
            if name not in METHODS:
                raise InputError(f"The setting {key} has an {unknown('method', name, list(METHODS))}")
            if name not in names:
                raise InputError(
                    f"The setting weights names {name!r}, which is not in methods. Add it there."
                )
    return names


def restore_fit(method: str, stored: str) -> Fit:
    """The fit whose `model_dump_json()` was stored."""
    fields = json.loads(stored)
    kind = AdoptedFit if method == ADOPTED else METHODS[method].kind
    for wrapper in (TailedFit, LoadedFit):
        if fields.keys() == wrapper.model_fields.keys():
            kind = wrapper
    return kind.model_validate(fields)
