"""The table of method names."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..messages import InputError, listing
from .base import Model
from .chi_voss import ChiVoss
from .extrapolation import NoChange, VossKale

METHODS: dict[str, Callable[[], Model]] = {
    "no-change": NoChange,
    "model1": VossKale,
    "model2": partial(ChiVoss, 2),
    "model3": partial(ChiVoss, 3),
    "model4": partial(ChiVoss, 4),
}


def model_named(name: str) -> Model:
    """The method with its default settings."""
    if name.strip().lower() not in METHODS:
        raise InputError(f"Unknown method {name!r}. Choose from {listing(METHODS, 30)}.")
    return METHODS[name.strip().lower()]()
