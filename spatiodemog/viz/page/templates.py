"""Fill the templates of self-contained pages. Everything put into one is escaped."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

_HERE = Path(__file__).parent
_SCRIPTS = ("util", "legend", "raster", "gestures", "map", "search")


def joined(folder: Path, names: Iterable[str]) -> str:
    """Scripts of which each uses only those before it. Joined, they need no bundler."""
    return "\n".join((folder / f"{name}.js").read_text(encoding="utf-8") for name in names)


def page_script() -> str:
    """The script that defines ``unpack``, ``AreaMap``, ``searchBox`` and small helpers."""
    return Markup(joined(_HERE / "js", _SCRIPTS))


def page_style() -> str:
    """The style of the map, its legend and the search box."""
    return Markup((_HERE / "map.css").read_text(encoding="utf-8"))


_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_HERE.parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
_TEMPLATES.globals.update(page_script=page_script, page_style=page_style)


def render(template: str, **values: Any) -> str:
    """`template` is a path below ``viz``. It can call `page_script` and `page_style`."""
    return _TEMPLATES.get_template(template).render(values)
