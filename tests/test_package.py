import ast
import inspect
import re
import subprocess
import sys
import tomllib
from functools import cached_property
from importlib import import_module
from pathlib import Path

import spatiodemog as sd

ROOT = Path(__file__).parents[1]
NAMESPACES = ("spatiodemog", "spatiodemog.datasets", "spatiodemog.cohorts", "spatiodemog.multiregional")


def reference():
    """What the API reference lists, by the name that users know, with whether a namespace exports it."""
    for page in (ROOT / "docs/api").glob("*.md"):
        namespace = f"spatiodemog.{page.stem}" if f"spatiodemog.{page.stem}" in NAMESPACES else "spatiodemog"
        for module, name in re.findall(r"^::: (\S+)\.(\w+)$", page.read_text(encoding="utf-8"), re.MULTILINE):
            yield f"{namespace}.{name}", getattr(import_module(module), name), module == namespace


def public():
    """Every name that users meet, with what it names and whether they call it."""
    for name, each, exported in reference():
        bases = each.__mro__ if inspect.isclass(each) else ()
        yield name, each, exported and not inspect.isabstract(each) and BaseException not in bases
        for member in {own for base in bases if base.__module__.startswith("spatiodemog") for own in vars(base)}:
            value = getattr(each, member, None)
            if not member.startswith("_") and (callable(value) or isinstance(value, property | cached_property)):
                yield f"{name}.{member}", value, callable(value)


def test_every_public_name_is_documented():
    assert [name for name, each, _ in public() if not inspect.getdoc(each)] == []


def test_the_api_reference_lists_what_is_exported():
    exported = {f"{namespace}.{name}" for namespace in NAMESPACES for name in import_module(namespace).__all__}
    assert {name for name, _, listed in reference() if listed} == exported - set(NAMESPACES)


def test_what_was_released_is_still_there(run, monkeypatch):
    """released.txt has a line for each name or command, with its arguments or flags. It only ever grows."""
    monkeypatch.setenv("COLUMNS", "300")
    present = {name: set(inspect.signature(each).parameters) if called else set() for name, each, called in public()}
    for line in (ROOT / "tests/released.txt").read_text(encoding="utf-8").splitlines():
        name, _, parts = line.partition(":")
        if name.startswith("$ "):
            present[name] = set(re.findall(r"--[\w-]+", run(*name.split()[1:], "--help").out))
        assert set(parts.split()) <= present[name], name


def test_the_citation_names_this_version():
    assert f"\nversion: {sd.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert f"\nlicense: {project['license']}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_help_does_not_load_the_scientific_stack():
    code = "import sys; from spatiodemog.cli import main; main(['--help']); sys.exit('numpy' in sys.modules)"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (result.returncode, b"forecast" in result.stdout) == (0, True)


def test_no_module_reaches_for_anothers_private_names():
    reaches = []
    for file in (ROOT / "spatiodemog").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
        members = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.attr for node in members if isinstance(node.value, ast.Name) and node.value.id in ("self", "cls")}
        own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        used = {node.attr for node in members} - own
        used |= {name.name for node in nodes if isinstance(node, ast.ImportFrom) for name in node.names}
        reaches += [
            f"{file.name}: {name}" for name in used - {"_asdict", "_fields", "_replace"} if re.match("_[^_]", name)
        ]
    assert reaches == []
