"""Write results so that a failed run leaves earlier output whole."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from ..messages import InputError
from .files import PathLike


@contextmanager
def staged(folder: PathLike) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only when the block ends without an error."""
    target = Path(folder).expanduser().absolute()
    # The nearest existing folder is on the same file system, so each move is one atomic rename.
    home = next(path for path in (target, *target.parents) if path.exists())
    if not home.is_dir():
        raise InputError(f"Cannot write to {folder}: {home} is a file. Choose another folder.")
    with tempfile.TemporaryDirectory(prefix=".spatiodemog-", dir=home) as scratch:
        yield Path(scratch)
        files = sorted(Path(scratch).iterdir())
        for file in files:
            if (target / file.name).is_dir():
                raise InputError(f"Cannot write {target / file.name}: it is a folder. Move it, or write elsewhere.")
        target.mkdir(parents=True, exist_ok=True)
        for file in files:
            file.replace(target / file.name)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = [name for name in table.columns if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(_inert) for name in texts}).rename(columns=_inert)
    safe.to_csv(path, index=False, lineterminator="\n")


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) and not cell[1:].isdigit():
        return "'" + cell
    return cell
