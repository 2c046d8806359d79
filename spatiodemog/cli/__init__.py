"""The ``spatiodemog`` command."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence

from cyclopts import CycloptsError

from ..common.messages import InputError
from . import commands as commands
from .invocation import recording


def run() -> None:
    """The process's entry point."""
    # Libraries and shapes make many objects that live to the end. Searching them for garbage takes a tenth of a run.
    gc.set_threshold(100_000)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. A mistake in the input or the options gives one message and the status 2."""
    os.environ["MPLBACKEND"] = "agg"
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a legacy console must not fail on an area's name
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        with recording(arguments) as record:
            record.execute()
    except (InputError, CycloptsError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"Error: {error}. Check the path, your permissions and the free space.", file=sys.stderr)
        return 2
    except MemoryError:
        print("Error: out of memory. Use fewer areas, neighbours or years.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Stopped. Earlier output is unchanged.", file=sys.stderr)
        return 130
    for message in record.notes():
        print(f"Note: {message}", file=sys.stderr)
    return 0
