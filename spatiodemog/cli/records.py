"""From a command line to the record of a run, and back."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

from cyclopts import Argument

from ..common.messages import InputError, listing
from ..io.files.disk import journal
from ..io.runs import Run, fingerprint, versions
from .app import app


def record_of(arguments: Sequence[str], out: Path) -> Run:
    """The run that this command line makes, with the files that it has read so far."""
    words, _, _ = app.parse_commands(arguments)
    _, bound, _ = app.parse_args(arguments, exit_on_error=False, print_error=False)
    given = [
        each
        for argument in _declared(words)
        if not argument.keys and argument.field_info.name in bound.arguments
        for each in _given(argument, bound.arguments[argument.field_info.name])
    ]
    # Files in the project, or reached from it by a relative path, are expected to move with it.
    texts = [each for _, value in given for each in (value if isinstance(value, list) else [value])]
    near = {Path(text).resolve().parent for text in texts if isinstance(text, str) and text.startswith("..")}
    with journal() as read:
        files = {file: any(map(file.is_relative_to, {Path.cwd(), *near})) for file in sorted(read.files)}
    inputs = {
        _relative(file, Path()) if is_near else file.as_posix(): fingerprint(file) for file, is_near in files.items()
    }
    return Run(
        " ".join(words),
        [value for name, value in given if not name.startswith("--")],
        _relative(Path(), out),
        {name.removeprefix("--"): value for name, value in given if name.startswith("--")},
        versions(),
        inputs,
    )


def command_line(run: Run, edits: Sequence[str], folder: Path) -> list[str]:
    """The arguments that repeat a run from `folder`. The `edits` are options as typed here, and replace the run's."""
    words = run.command.split()
    if not words or words[0] == "run" or list(app.parse_commands(words)[0]) != words or words[0].startswith("-"):
        raise InputError(f"{run.command!r} is not a command that can be repeated. See spatiodemog --help.")
    flags = {name: each for each in _declared(words) for name in each.names if name.startswith("--")}
    options = {f"--{name.replace('_', '-')}": value for name, value in run.options.items()}
    edited = {edit.partition("=")[0] for edit in edits if edit.startswith("--")}
    if unknown := sorted((options.keys() | edited) - flags.keys()):
        raise InputError(f"{run.command} has no option {listing(unknown)}. See spatiodemog {run.command} --help.")
    kept = [each for flag, value in options.items() if flag not in edited for each in _typed(flag, flags[flag], value)]
    arguments = [str(argument) for argument in run.arguments]
    changes = edits if folder.resolve() == Path.cwd() else _rebased(edits, flags, folder)
    if any(argument.startswith("-") for argument in arguments):
        return [*words, *kept, *changes, "--", *arguments]
    return [*words, *arguments, *kept, *changes]


def _declared(words: Sequence[str]) -> list[Argument]:
    command = app.parse_commands(words)[1][-1]
    return list(command.assemble_argument_collection()) if command.default_command else []


def _given(argument: Argument, value: Any) -> Iterator[tuple[str, Any]]:
    """The name and plain value of an argument, or of those members of a group that are not at their defaults."""
    if not argument.children:
        yield argument.names[0], _plain(value)
    for child in argument.children:
        if (own := getattr(value, child.field_info.name)) != child.field_info.default:
            yield from _given(child, own)


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value.as_posix() if isinstance(value, Path) else value


def _typed(flag: str, argument: Argument, value: Any) -> list[str]:
    """An option as it is typed. A list repeats the flag where that is allowed, and is otherwise joined by commas."""
    if isinstance(value, bool) != (argument.hint is bool) or isinstance(value, dict):
        wanted = "true or false" if argument.hint is bool else "a number, or text in quotation marks"
        raise InputError(f"{flag.removeprefix('--')} must be {wanted}. Correct it.")
    if isinstance(value, bool):
        return [flag] * value
    texts = [str(each) for each in (value if isinstance(value, list) else [value])]
    texts = texts if list in _kinds(argument.hint) else [",".join(texts)]
    return [part for text in texts for part in ([f"{flag}={text}"] if text.startswith("-") else [flag, text])]


def _rebased(edits: Iterable[str], flags: dict[str, Argument], folder: Path) -> Iterator[str]:
    """The edits, with their paths starting from `folder`."""
    flag = ""
    for edit in edits:
        flag, equals, value = edit.partition("=") if edit.startswith("--") else (flag, "", edit)
        if value and ((flag in flags and Path in _kinds(flags[flag].hint)) or os.path.isfile(value)):  # noqa: PTH113
            edit = f"{flag}=" * bool(equals) + _relative(Path(value), folder)
        yield edit


def _kinds(hint: Any) -> set[Any]:
    """Every type that an annotation names."""
    return {get_origin(hint) or hint}.union(*map(_kinds, get_args(hint)))


def _relative(path: Path, start: Path) -> str:
    """The way from one folder to a path, so that a project can be moved whole."""
    path = path.expanduser().resolve()
    try:
        return Path(os.path.relpath(path, start.expanduser().resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
