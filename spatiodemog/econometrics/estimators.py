"""The table of regression models, and what each can be combined with."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..common.messages import InputError, listing
from .design import Design, Estimates
from .likelihood import spatial_error, spatial_lag
from .moments import lag_and_error
from .multiplier import Multiplier

_EVERY_ERROR = ("plain", "robust", "cluster", "conley")
_EVERY_OPTION = ("pooled dates", "group effects", "case weights", "regimes")


@dataclass(frozen=True)
class Estimator:
    """`spatial` estimates a model that has rho or lambda. A `durbin` model adds every term's neighbours' mean, and
    a `local` one has coefficients for each area.
    """

    title: str
    sentence: str = ""
    spatial: Callable[[Design, Multiplier], Estimates] | None = None
    durbin: bool = False
    local: bool = False
    errors: tuple[str, ...] = _EVERY_ERROR
    options: tuple[str, ...] = _EVERY_OPTION

    def require_errors(self, kind: str) -> None:
        if kind not in self.errors:
            others = [name for name, each in ESTIMATORS.items() if kind in each.errors]
            raise InputError(
                f"{self.title} models have no {kind} errors. Choose {' or '.join(self.errors)} errors, "
                f"or one of the models {listing(others)}."
            )

    def require(self, option: str) -> None:
        if option not in self.options:
            remedy = "Put C(column) in the formula" if option == "group effects" else "Leave them out"
            raise InputError(f"{self.title} models take no {option}. {remedy}, or choose another model.")


_LAG = "Same-period spatial lag, by maximum likelihood; the effect of a term is its impact, not its coefficient."
_ERROR = "Same-period spatial error, by maximum likelihood."

# Errors shared by neighbours make the lag model's estimates wrong, and no standard error can mend that.
ESTIMATORS = {
    "ols": Estimator("OLS"),
    "slx": Estimator("SLX", durbin=True),
    "lag": Estimator("Spatial lag", _LAG, spatial_lag, errors=("plain", "robust")),
    "error": Estimator("Spatial error", _ERROR, spatial_error),
    "durbin": Estimator("Durbin", _LAG, spatial_lag, durbin=True, errors=("plain", "robust")),
    "durbin-error": Estimator("Durbin error", _ERROR, spatial_error, durbin=True),
    "sarar": Estimator(
        "SARAR",
        "Same-period spatial lag and error, by GMM; the effect of a term is its impact, not its coefficient.",
        lag_and_error,
        errors=("plain", "robust"),
        options=("pooled dates", "regimes"),
    ),
    "gwr": Estimator(
        "GWR", "Estimates are the means of the areas' own coefficients.", local=True, errors=("plain",), options=()
    ),
}
