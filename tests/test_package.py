import inspect
import re
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

import spatiodemog as sd

ROOT = Path(__file__).parents[1]
api = SimpleNamespace(**runpy.run_path(str(ROOT / "docs/api/generate.py")))


def public(namespace):
    """Every name that users meet, with what it names and whether they call it."""
    given = [(name, each, api.is_called(each)) for name, each in api.exported(namespace).items()]
    for name, each, called in [*given, *((name, kind, False) for name, kind in api.results(namespace).items())]:
        yield name, each, called
        for member, value in (api.members(each) if inspect.isclass(each) else {}).items():
            yield f"{name}.{member}", value, callable(value)


@pytest.mark.parametrize("namespace", api.NAMESPACES)
def test_every_public_name_is_documented(namespace):
    assert [name for name, each, _ in public(namespace) if not inspect.getdoc(each)] == []


def test_the_api_reference_is_current():
    stale = [file.name for file, text in api.pages().items() if file.read_text(encoding="utf-8") != text]
    assert not stale, "run python docs/api/generate.py"


def test_what_was_released_is_still_there(run, monkeypatch):
    """released.txt has a line for each name or command, with its arguments or flags. It only ever grows."""
    monkeypatch.setenv("COLUMNS", "300")
    present = {
        f"{namespace}.{name}": set(inspect.signature(each).parameters) if called else set()
        for namespace in api.NAMESPACES
        for name, each, called in public(namespace)
    }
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
