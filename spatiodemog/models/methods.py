"""The table of method names."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..messages import InputError, listing
from . import curves, shares
from .auto.model import Auto
from .base import Model
from .chi_voss import ChiVoss
from .composite import Composite
from .extrapolation import LinExp, NoChange, VossKale
from .official import WisconsinOfficial

METHODS: dict[str, Callable[[], Model]] = {
    "auto": Auto,
    "no-change": NoChange,
    "model1": VossKale,
    **{f"model{number}": partial(ChiVoss, number) for number in (2, 3, 4)},
    **{kind: partial(curves.Curve, kind) for kind in curves.KINDS},
    "composite": Composite,
    "composite:learned": partial(Composite, learned=True),
    "wisconsin-official": WisconsinOfficial,
    "lin-exp": LinExp,
    **{kind: partial(shares.Share, kind) for kind in shares.KINDS},
}


def model_named(name: str) -> Model:
    """The method with its default settings. A curve may add a degree or a projection: ``polynomial:3:point``."""
    text = name.strip().lower()
    if text in METHODS:
        return METHODS[text]()
    kind, *variants = text.split(":")
    degrees, projections = [part for part in variants if part.isdecimal()], [p for p in variants if not p.isdecimal()]
    if kind not in curves.KINDS or len(degrees) > 1 or len(projections) > 1:
        raise InputError(f"Unknown method {name!r}. Choose from {listing(METHODS, 30)}.")
    return curves.Curve(kind, degree=int(degrees[0]) if degrees else 2, projection=next(iter(projections), None))
