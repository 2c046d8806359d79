"""The table of methods: the commands, their help and the report all read it. It loads a method only on use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import TYPE_CHECKING

from ..common.messages import InputError, listing

if TYPE_CHECKING:
    from .base import Model

CHI_VOSS = (
    "Models 1 to 4: Guangqing Chi and Paul R. Voss, Small-Area Population Forecasting: A Spatio-Temporal Regression "
    "Approach."
)
KIM = "Curves: Ikki Kim (1985), Accuracy of Population Projection Models for Local Governments in Michigan."
WILSON = "Share methods and LIN/EXP: after Tom Wilson."
EGAN_ROBERTSON = "David Egan-Robertson (2014), Vintage 2013 Minor Civil Division Projection Methodology."
LOLONIS = (
    "The Modifiable Spatial Filter: Panagiotis Lolonis, Marc P. Armstrong, Claire E. Pavlik and Sidan Lin (1992), "
    "Accuracy of a GIS-based Small-Area Population Projection Method Used in Spatial Decision Support Systems."
)
RAYMER = (
    "Multiregional methods: James Raymer, Frans Willekens and Andrei Rogers (2019), Spatial demography: A unifying "
    "core and agenda for further research, Population, Space and Place, doi:10.1002/psp.2179."
)


@dataclass(frozen=True)
class Method:
    """Where a method's class is, the report's sentence on it, whose it is, and the settings that its name implies."""

    home: str
    sentence: str
    credit: str = ""
    settings: Mapping[str, object] = field(default_factory=dict)

    def model(self) -> Model:
        module, _, name = self.home.rpartition(".")
        return getattr(import_module(module, __package__), name)(**self.settings)


METHODS = {
    "auto": Method(
        ".auto.model.Auto",
        "Auto forecasts the typical area's growth, and each area's lead or lag, as learned from other countries "
        "and from these areas' own past.",
    ),
    "no-change": Method(".extrapolation.NoChange", "No change: every area keeps its launch population."),
    "model1": Method(
        ".extrapolation.VossKale",
        "Model 1 continues each area's own past change in a straight line, giving most weight to recent years.",
        CHI_VOSS,
    ),
    "model2": Method(
        ".chi_voss.ChiVoss",
        "Model 2 predicts an area's growth from its own previous growth and any covariates.",
        CHI_VOSS,
        {"model": 2},
    ),
    "model3": Method(
        ".chi_voss.ChiVoss",
        "Model 3 predicts an area's growth from its own and its neighbours' previous growth, and any covariates.",
        CHI_VOSS,
        {"model": 3},
    ),
    "model4": Method(
        ".chi_voss.ChiVoss",
        "Model 4 predicts an area's growth from its own and its neighbours' previous growth and covariates.",
        CHI_VOSS,
        {"model": 4},
    ),
    "linear": Method(
        ".curves.Curve",
        "The linear curve continues each area's past gain or loss of people per year.",
        KIM,
        {"kind": "linear"},
    ),
    "exponential": Method(
        ".curves.Curve",
        "The exponential curve continues each area's past rate of growth or decline.",
        KIM,
        {"kind": "exponential"},
    ),
    "double-log": Method(
        ".curves.Curve",
        "The double-log curve continues each area's past rate, slowing very slightly.",
        KIM,
        {"kind": "double-log"},
    ),
    "polynomial": Method(
        ".curves.Curve",
        "The polynomial continues the bend in each area's counts, and soon becomes extreme.",
        KIM,
        {"kind": "polynomial"},
    ),
    "gompertz": Method(
        ".curves.Curve",
        "The Gompertz curve rises toward a ceiling. It applies only to areas whose growth rate is slowing.",
        KIM,
        {"kind": "gompertz"},
    ),
    "modified-exponential": Method(
        ".curves.Curve",
        "The modified exponential rises toward a ceiling, and applies only where gains shrink.",
        KIM,
        {"kind": "modified-exponential"},
    ),
    "composite": Method(
        ".composite.Composite",
        "The composite gives each area one of six curves, chosen by the change in its growth rate.",
        KIM,
    ),
    "composite:learned": Method(
        ".composite.Composite",
        "The learned composite gives each type of area the curve that did best for that type in the past.",
        KIM,
        {"learned": True},
    ),
    "wisconsin-official": Method(
        ".official.WisconsinOfficial",
        "Wisconsin's official method continues each area's weighted annual change, after adjusting past counts "
        "for one-off events, tempering extreme rates and applying the 80-year floor.",
        EGAN_ROBERTSON,
    ),
    "lin-exp": Method(
        ".extrapolation.LinExp",
        "LIN/EXP continues recent growth by the same number of people, and recent decline at the same rate.",
        WILSON,
    ),
    "constant-share": Method(
        ".shares.Share",
        "Constant share: each area keeps its share of its parent's forecast.",
        WILSON,
        {"kind": "constant-share"},
    ),
    "shift-share": Method(
        ".shares.Share",
        "Shift-share: each area's share of its parent's forecast keeps changing as it has.",
        WILSON,
        {"kind": "shift-share"},
    ),
    "vsg": Method(
        ".shares.Share",
        "Variable share of growth: each area's own trend is stretched or shrunk to meet its parent's forecast.",
        WILSON,
        {"kind": "vsg"},
    ),
    "csp-vsg": Method(
        ".shares.Share",
        "CSP-VSG is the mean of keeping each area's share of its parent and continuing its share of growth.",
        WILSON,
        {"kind": "csp-vsg"},
    ),
}
HELP = (
    f"{', '.join(METHODS)}. A curve may add a degree or a projection: polynomial:3, linear:line, linear:average. "
    'Or a formula, as for regress: "growth ~ lag(growth) + W(lag(growth))".'
)


def model_named(name: str) -> Model:
    """The method or formula with its default settings. A curve may add a degree or a projection: ``polynomial:3``."""
    if "~" in name:
        from .formula import Regression

        return Regression(name.strip())
    text = name.strip().lower()
    if text in METHODS:
        return METHODS[text].model()
    kind, *variants = text.split(":")
    degrees, projections = [part for part in variants if part.isdecimal()], [p for p in variants if not p.isdecimal()]
    if kind not in METHODS or METHODS[kind].home != ".curves.Curve" or len(degrees) > 1 or len(projections) > 1:
        raise InputError(f"Unknown method {name!r}. Choose from {listing(METHODS, 30)}.")
    settings = {"degree": int(degrees[0]) if degrees else 2, "projection": next(iter(projections), None)}
    return replace(METHODS[kind], settings={"kind": kind, **settings}).model()


def described(name: str) -> Method | None:
    """The line of a method or of its variant; None for a method from outside the package."""
    return METHODS.get(name) or METHODS.get(name.partition(":")[0])
