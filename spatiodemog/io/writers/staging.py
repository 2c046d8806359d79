"""Write results so that a failed run leaves earlier output whole."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...common.messages import InputError
from ..files.disk import PathLike, journal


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
        with journal() as read:
            inputs = read.files
        for file in files:
            if (target / file.name).resolve() in inputs:
                raise InputError(f"Writing {target / file.name} would replace an input. Choose another --out.")
            if (target / file.name).is_dir():
                raise InputError(f"Cannot write {target / file.name}: it is a folder. Move it, or write elsewhere.")
        target.mkdir(parents=True, exist_ok=True)
        for file in files:
            file.replace(target / file.name)
