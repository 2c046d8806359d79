"""The options that say how a formula is estimated, for every command that takes one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from cyclopts import Group, Parameter

from ..common.messages import InputError, listing


@Parameter(name="*", group=Group("Formulas", sort_key=0.9))
@dataclass(frozen=True, kw_only=True)
class Estimation:
    model: str | None = None
    """ols (default), slx, lag, error, durbin, durbin-error, sarar or gwr; or several, such as "ols,lag,error"."""
    at: str | None = None
    """The dates to pool: 1990,2000; all; or last:2, which moves with the launch. The last by default."""
    effects: str | None = None
    """What has an intercept of its own: period, parent or another column; or both, as "period,parent"."""
    case_weights: str | None = None
    """An expression to which a row's precision is proportional, such as "lag(population)"."""
    regimes: str | None = None
    """A column, or a condition such as "lag(density) > 100". Each of its values gets its own coefficients."""
    bandwidth: int | None = None
    """For gwr: the number of nearest areas in each fit. By default that with the lowest AICc."""


ESTIMATION = Estimation()


def with_formulas(models: Sequence[Any], estimation: Estimation) -> list[Any]:
    """The models, where each formula has these settings and comes once for each of the --model list."""
    from ..models.formula import Regression

    given = {name: value for name, value in asdict(estimation).items() if value is not None}
    if given and not any(isinstance(model, Regression) for model in models):
        raise InputError(
            f"{listing('--' + name.replace('_', '-') for name in given)} is for a formula. Give one as the method, "
            'such as "growth ~ lag(growth) + W(lag(growth))", or leave it out.'
        )
    kinds = list(dict.fromkeys(kind.strip().lower() for kind in given.pop("model", "ols").split(",")))
    variants: list[dict[str, Any]] = [given | {"model": kind} for kind in kinds]
    if "gwr" in kinds:  # the bandwidth is for it alone
        variants = [own if own["model"] == "gwr" else own | {"bandwidth": None} for own in variants]
    found = ([replace(each, **own) for own in variants] if isinstance(each, Regression) else [each] for each in models)
    return [model for several in found for model in several]
