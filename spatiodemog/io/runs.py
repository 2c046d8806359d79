"""The record of a run as a TOML file: what was asked for, with which versions, and of which inputs."""

from __future__ import annotations

import hashlib
import platform
import tomllib
from dataclasses import asdict, dataclass, field, fields
from importlib.metadata import version
from pathlib import Path
from typing import Any, get_origin, get_type_hints

from ..common.messages import InputError, listing

FORMAT_VERSION = 1

_LIBRARIES = "spatiodemog esda geopandas libpysal numpy pandas scikit-learn scipy shapely spreg statsmodels"
_HEADER = """\
# Repeat this run with: spatiodemog run {name}
# Under [options], change or add any that `spatiodemog {command} --help` lists.
# The next run into this folder rewrites this file, so edit a copy to keep your version.

"""


@dataclass(frozen=True)
class Run:
    """A command with its arguments and options. Their paths start from `folder`, which starts from the file's own."""

    command: str
    arguments: list[Any] = field(default_factory=list)
    folder: str = "."
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    inputs: dict[str, str] = field(default_factory=dict)


def versions() -> dict[str, str]:
    """The versions of Python and of the libraries on which figures depend."""
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES.split()}


def fingerprint(file: Path) -> str:
    with file.open("rb") as stream:
        return f"sha256:{hashlib.file_digest(stream, 'sha256').hexdigest()}"


def write_run(run: Run, folder: Path) -> None:
    """Write the record under its command's name, so that other commands' records in the folder stay."""
    import tomli_w

    name = f"{run.command.replace(' ', '-')}.toml"
    text = _HEADER.format(name=name, command=run.command) + tomli_w.dumps(
        {"format_version": FORMAT_VERSION} | asdict(run)
    )
    (folder / name).write_text(text, encoding="utf-8", errors="replace")


def read_run(file: Path) -> Run:
    if not file.is_file():
        raise InputError(
            f"There is no file {file}. Name the TOML file that a run wrote, such as results/forecast.toml."
        )
    try:
        found = tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{file} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file} is not valid TOML: {error}. Put text in quotation marks, and write paths with / in place of \\."
        ) from None
    if "command" not in found or type(number := found.pop("format_version", None)) is not int:
        raise InputError(f"{file} needs a format_version and a command. Start from the TOML file that a run wrote.")
    if not 1 <= number <= FORMAT_VERSION:
        raise InputError(
            f"{file} is in format {number}, and this version reads up to {FORMAT_VERSION}. Upgrade spatiodemog."
        )
    if unknown := found.keys() - {each.name for each in fields(Run)}:
        raise InputError(f"{file}: {listing(sorted(unknown))} means nothing here. Options belong under [options].")
    for name, hint in get_type_hints(Run).items():
        if name in found and not isinstance(found[name], kind := get_origin(hint) or hint):
            wanted = {str: "text", list: "a list", dict: f"a table, [{name}]"}[kind]
            raise InputError(f"{file}: {name} must be {wanted}. Correct it.")
    return Run(**found)
