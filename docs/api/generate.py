"""Write the API reference beside this file, from the docstrings: python docs/api/generate.py"""

from __future__ import annotations

import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

NAMESPACES = ("spatiodemog", "spatiodemog.datasets", "spatiodemog.cohorts", "spatiodemog.multiregional")

_SECTION = re.compile(r"^(\w+)\n-{4,}\n", re.MULTILINE)
_COLUMNS = re.compile(r"=+")


def exported(namespace: str) -> dict[str, Any]:
    module = import_module(namespace)
    return {name: each for name in module.__all__ if not inspect.ismodule(each := getattr(module, name))}


def members(kind: type) -> dict[str, Any]:
    """The public methods and properties that the package itself gives a class."""
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("spatiodemog")]
    found = {name: getattr(kind, name, None) for base in ours for name in vars(base) if not name.startswith("_")}
    wanted = (property, cached_property)
    return {name: each for name, each in sorted(found.items()) if callable(each) or isinstance(each, wanted)}


def results(namespace: str) -> dict[str, type]:
    """The classes that the namespace's functions return, and that no namespace exports."""
    public = [each for name in NAMESPACES for each in exported(name).values()]
    modules = [module for name, module in sys.modules.items() if name.startswith("spatiodemog.")]
    classes = [kind for module in modules for kind in vars(module).values() if inspect.isclass(kind)]
    classes = [kind for kind in classes if kind.__module__.startswith("spatiodemog") and kind not in public]
    found: dict[str, type] = {}
    pending = list(exported(namespace).values())
    for each in pending:
        for function in map(_function, members(each).values()) if inspect.isclass(each) else [each]:
            for name in re.findall(r"\w+", function.__annotations__.get("return", "")):
                named = [kind for kind in classes if kind.__name__ == name and name not in found]
                if named:
                    found[name] = max(named, key=lambda kind: kind.__module__.startswith(namespace))
                    pending.append(found[name])
    earlier = results(NAMESPACES[0]) if namespace != NAMESPACES[0] else {}
    return {name: kind for name, kind in sorted(found.items()) if kind not in earlier.values()}


def page(namespace: str) -> str:
    names, returned = exported(namespace), results(namespace)
    parts = [
        f"# {namespace}",
        "<!-- Written by generate.py from the docstrings. -->",
        prose(import_module(namespace)),
        " · ".join(f"[{name}](#{name.lower()})" for name in [*names, *returned]),
    ]
    for name, each in names.items():
        parts += [f"## {name}", _block(signature(name, each)) if is_called(each) else "", *_described(each, names)]
    for name, kind in returned.items():
        parts += [f"## {name}", "*A result: it is returned to you, and not built by you.*", *_described(kind, names)]
    return "\n\n".join(filter(None, parts)) + "\n"


def is_called(each: Any) -> bool:
    """Whether users call it, as against catching it or being given it."""
    return not (inspect.isabstract(each) or (inspect.isclass(each) and issubclass(each, BaseException)))


def signature(name: str, function: Any) -> str:
    """The call with its defaults and its result, without the arguments' types."""
    found = inspect.signature(function)
    arguments = [each.replace(annotation=each.empty) for each in found.parameters.values() if each.name != "self"]
    result = "" if found.return_annotation in ("None", None, found.empty) else f" -> {found.return_annotation}"
    return f"{name}{inspect.Signature(arguments)}{result}"


def prose(each: Any) -> str:
    """A docstring in numpy's style, as Markdown."""
    opening, *sections = _SECTION.split(inspect.getdoc(each) or "")
    parts = list(_paragraphs(opening))
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title == "Examples":
            parts += _paragraphs(text)
            continue
        entries = (entry.split("\n", 1) for entry in re.split(r"\n(?=\S)", text.strip()))
        rows = [[", ".join(f"`{name}`" for name in names.split(", ")), meaning] for names, meaning in entries]
        parts.append(_table([[title.lower().removesuffix("s"), "meaning"], *rows]))
    return "\n\n".join(parts).replace("``", "`").replace("~~~", "```")


def _described(each: Any, names: dict[str, Any]) -> Iterator[str]:
    yield prose(each)
    if not inspect.isclass(each):
        return
    bases = {name: base for name, base in names.items() if base in each.__mro__[1:]}
    shared = [member for base in bases.values() for member in members(base).values()]
    for name in bases:
        yield f"It also has all that [{name}](#{name.lower()}) has."
    for name, member in members(each).items():
        if member not in shared:
            label = signature(name, member) if callable(member) else name
            yield f"- **`{label}`**" + textwrap.indent(f"\n\n{prose(member)}", "  ").rstrip()


def _function(member: Any) -> Any:
    return member.fget if isinstance(member, property) else getattr(member, "func", member)


def _paragraphs(text: str) -> Iterator[str]:
    for paragraph in filter(None, re.split(r"\n\n+", text.strip("\n"))):
        if paragraph.startswith((">>>", "    ")):
            yield f"~~~text\n{textwrap.dedent(paragraph)}\n~~~"
        elif paragraph.startswith("=="):
            rule, *lines, _ = paragraph.split("\n")
            split = list(_COLUMNS.finditer(rule))[1].start()
            rows = re.split(r"\n(?=\S)", "\n".join(lines))
            yield _table([["", ""], *([row[:split], row[split:]] for row in rows)])
        elif paragraph != "::":
            yield paragraph


def _table(rows: list[list[str]]) -> str:
    header, *lines = (" | ".join(" ".join(cell.replace("|", r"\|").split()) for cell in row) for row in rows)
    return "\n".join([f"| {header} |", "|---|---|", *(f"| {line} |" for line in lines)])


def _block(call: str) -> str:
    return f"```text\n{textwrap.fill(call, 110, subsequent_indent='    ', break_on_hyphens=False)}\n```"


def pages() -> dict[Path, str]:
    return {Path(__file__).with_name(f"{name.rpartition('.')[2]}.md"): page(name) for name in NAMESPACES}


if __name__ == "__main__":
    for file, text in pages().items():
        file.write_text(text, encoding="utf-8")
