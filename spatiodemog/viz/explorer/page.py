"""The explorer's script, and the page that holds it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..page.templates import joined, page_script, page_style, render

_HERE = Path(__file__).parent
_ENGINE = ("numbers", "tree", "families", "weights", "autocorrelation", "regression", "recipes", "engine")
_VIEWS = ("worker", "answers", "links", "charts", "scatter", "conclusion", "tables", "controls", "app")


def script() -> str:
    """The module that defines ``mount(element, data, assets, onChoice)``.

    The engine is wrapped in a function, whose text the page hands to a worker.
    """
    engine = f"function defineEngine() {{\n{joined(_HERE / 'js' / 'engine', _ENGINE)}\nreturn Engine;\n}}"
    return "\n".join([page_script(), engine, joined(_HERE / "js", _VIEWS)])


def assets() -> dict[str, str]:
    markup, style = ((_HERE / f"explorer.{kind}").read_text(encoding="utf-8") for kind in ("html", "css"))
    return {"html": markup, "css": "\n".join([page_style(), style])}


def page(data: dict[str, Any]) -> str:
    return render("explorer/page.html", data=data, assets=assets(), script=script())
