"""Write results so that a failed run leaves earlier output whole."""

from __future__ import annotations

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...common.messages import InputError
from ..files.disk import PathLike, journal


@contextmanager
def staged(folder: PathLike) -> Iterator[Path]:
    """A scratch folder whose files move into `folder`, all or none, when the block ends without an error."""
    target = Path(folder).expanduser().absolute()
    # The nearest existing folder is on the same file system, so each move is one atomic rename.
    home = next(path for path in (target, *target.parents) if path.exists())
    if not home.is_dir():
        raise InputError(f"Cannot write to {folder}: {home} is a file. Choose another folder.")
    # Not tempfile's: its folders are private, and on Windows their files stay private wherever they are moved.
    scratch = home / f".spatiodemog-{secrets.token_hex(4)}"
    new, earlier = scratch / "new", scratch / "earlier"
    try:
        new.mkdir(parents=True)
        yield new
        names = sorted(file.name for file in new.iterdir())
        _require_free(target, names)
        target.mkdir(parents=True, exist_ok=True)
        earlier.mkdir()
        _move_all(names, new, target, earlier)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _require_free(target: Path, names: list[str]) -> None:
    with journal() as read:
        for file in (target / name for name in names):
            if file.resolve() in read.files:
                raise InputError(f"Writing {file} would replace an input. Choose another --out.")
            if file.is_dir():
                raise InputError(f"Cannot write {file}: it is a folder. Move it, or write elsewhere.")


def _move_all(names: list[str], new: Path, target: Path, earlier: Path) -> None:
    """Replace the files one by one, and put the earlier ones back if any cannot be replaced."""
    name = ""
    try:
        for name in names:
            if (target / name).exists():
                _keep(target / name, earlier / name)
        for name in names:
            (new / name).replace(target / name)
    except BaseException as error:
        for moved in (each for each in names if not (new / each).exists()):
            if (earlier / moved).exists():
                (earlier / moved).replace(target / moved)
            else:
                (target / moved).unlink()
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"Cannot write {target / name} ({error.strerror or error}). If it is open in Excel or another program, "
            "close it and run again, or choose another --out. The earlier output is unchanged."
        ) from error


def _keep(file: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(file)
    except OSError:  # memory sticks and some shared drives have no links
        shutil.copy2(file, copy)
