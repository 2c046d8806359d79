"""The explorer's script, and the page that holds it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..pages import render

_HERE = Path(__file__).parent
# Each file uses only those before it. Joined, they are one module that needs no bundler.
_SCRIPTS = ("util", "weights", "statistics", "map", "charts", "tables", "app")


def script() -> str:
    """The module that defines ``mount(element, data, assets, onChoice)``."""
    return "\n".join((_HERE / "js" / f"{name}.js").read_text(encoding="utf-8") for name in _SCRIPTS)


def assets() -> dict[str, str]:
    return {kind: (_HERE / f"explorer.{kind}").read_text(encoding="utf-8") for kind in ("html", "css")}


def page(data: dict[str, Any]) -> str:
    return render("explorer/page.html", data=data, assets=assets(), script=script())
