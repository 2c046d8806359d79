"""The text form of weights (``knn:7``, ``queen:2``) and the matrix that each form stands for."""

from __future__ import annotations

import re
from dataclasses import dataclass

from scipy import sparse

from ..areas.space import METRES_PER_MILE, Space
from ..common.messages import InputError
from . import contiguity, distance

_METRES = {"m": 1.0, "km": 1000.0, "mi": METRES_PER_MILE}
_NUMBER = r"\d+(?:\.\d+)?"
_COUNT = r"(?P<count>[1-9]\d{0,8})"
_LENGTH = rf"(?P<length>{_NUMBER})(?P<unit>km|mi|m)"
_CONTIGUITY = rf"(:{_COUNT}(?P<only>:only)?)?(:{_LENGTH})?"
_FORMS = {
    "knn": (rf":{_COUNT}", "knn:7, with one neighbour or more"),
    "queen": (_CONTIGUITY, "queen, queen:2 or queen:2:only, or with a tolerance queen:5m"),
    "rook": (_CONTIGUITY, "rook, rook:2 or rook:2:only, or with a tolerance rook:5m"),
    "band": (rf"(:{_LENGTH})?", "band, or band:20km with a unit of m, km or mi"),
    "idw": (rf"(:{_LENGTH}(:(?P<power>{_NUMBER}))?)?", "idw, idw:20km or idw:20km:2, with a unit of m, km or mi"),
    "kernel": (
        rf":({_COUNT}|{_LENGTH})(:(?P<shape>{'|'.join(distance.KERNELS)}))?",
        f"kernel:12, kernel:20km or kernel:12:bisquare, with a shape from {', '.join(distance.KERNELS)}",
    ),
    "delaunay": ("", "delaunay"),
}


@dataclass(frozen=True)
class Rule:
    """A parsed text form. `count` is a number of neighbours or an order of contiguity."""

    text: str
    kind: str
    count: int
    metres: float | None
    power: float
    shape: str
    only: bool


def parse(spec: str) -> Rule:
    text = re.sub(r"\s+", "", spec).lower()
    kind = text.partition(":")[0]
    if kind not in _FORMS:
        raise InputError(
            f"Unknown weights {spec!r}. Choose from knn:7, queen, rook, queen:2, band:20km, idw:20km, "
            "kernel:12 and delaunay."
        )
    pattern, usage = _FORMS[kind]
    if not (found := re.fullmatch(kind + pattern, text)):
        raise InputError(f"Cannot read the weights {spec!r}. Write {usage}.")
    parts = found.groupdict()
    metres = float(parts["length"]) * _METRES[parts["unit"]] if parts.get("length") else None
    if metres == 0:
        raise InputError(f"The distance in the weights {spec!r} must be above zero.")
    count, power = int(parts.get("count") or 1), float(parts.get("power") or 1)
    return Rule(text, kind, count, metres, power, parts.get("shape") or "triangular", bool(parts.get("only")))


def build_matrix(rule: Rule, space: Space) -> sparse.csr_array:
    if len(space.geometry) < 2:
        raise InputError("Spatial weights need at least two areas. Use a method without neighbours, such as model1.")
    match rule.kind:
        case "knn":
            return distance.knn(space, rule.count)
        case "band":
            return distance.band(space, rule.metres)
        case "idw":
            return distance.inverse_distance(space, rule.metres, rule.power)
        case "kernel" if rule.metres is None:
            return distance.adaptive_kernel(space, rule.count, rule.shape)
        case "kernel" if rule.metres is not None:
            return distance.fixed_kernel(space, rule.metres, rule.shape)
        case "delaunay":
            return contiguity.delaunay(space)
    first = contiguity.touching(space, rule.kind == "rook", rule.metres)
    return contiguity.higher_order(first, rule.count, rule.only)
