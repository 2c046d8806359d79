"""The ``run`` command."""

from __future__ import annotations

from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ...common.messages import about, counted, listing, note
from ...io.files.disk import journal
from .. import invocation
from ..app import app

if TYPE_CHECKING:
    from ...io.runs import Run


@app.command
def run(file: Path, /, *edits: Annotated[str, Parameter(allow_leading_hyphen=True)]) -> None:
    """Repeat a run from the TOML file that it wrote, and say which inputs have changed.

    Parameters
    ----------
    file
        The record, such as results/forecast.toml, as it was written or as you have edited it.
    edits
        Options of that command to use in place of the file's, such as --to 2050 --out longer.
    """
    from ...io.runs import read_run
    from ..records import command_line

    file = file.expanduser()
    record = read_run(file)
    folder = _starting_folder(record, file.resolve().parent)
    with about(str(file)):
        repeat = replace(invocation.current.get(), arguments=command_line(record, edits, folder))
    print(f"Repeating{f', in {folder}' * (folder != Path.cwd())}: {repeat.command}")
    with chdir(folder), journal() as read:
        _compare(record)
        repeat.execute()
        new = read.files - {Path(name).resolve() for name in record.inputs}
    if new and record.inputs:
        note(f"The recorded run did not read {counted(sorted(each.name for each in new), 'input')}.")


def _starting_folder(record: Run, home: Path) -> Path:
    """Where the record's paths start: as written while it lies with its results, and otherwise where its inputs are."""
    written = (home / record.folder).resolve()
    lies_with_results = (written / Path(str(record.options.get("out", "results"))).expanduser()).resolve() == home
    folders = [written, home, Path.cwd()] if lies_with_results else [Path.cwd(), home, written]
    return max(filter(Path.is_dir, folders), key=lambda each: sum((each / name).is_file() for name in record.inputs))


def _compare(record: Run) -> None:
    """Say what differs from the recorded run."""
    from ...io.runs import fingerprint, versions

    found = {name: fingerprint(Path(name)) for name in record.inputs if Path(name).is_file()}
    changed = [name for name, value in found.items() if value != record.inputs[name]]
    gone = [name for name in record.inputs if name not in found]
    states = {
        name: "changed" if name in changed else "missing" if name in gone else "unchanged" for name in record.inputs
    }
    print(*(f"  {state:9}  {name}\n" for name, state in states.items()), sep="")
    if changed:
        note(f"Since the recorded run, {counted(changed, 'input')} changed, so the results may differ.")
    now = versions()
    if other := [
        f"{name} {now[name]} (was {was})" for name, was in record.versions.items() if now.get(name, was) != was
    ]:
        note(f"This run has {listing(other, 20)}. The figures of auto and of intervals may differ between versions.")
