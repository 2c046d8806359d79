"""The ``check`` command."""

from __future__ import annotations

from ..app import app
from ..options import READING, Input, Reading


@app.command
def check(input: Input, /, *, weights: str | None = None, reading: Reading = READING) -> None:
    """Show how the input is read, list all its problems at once, and give the command to run next. Nothing is written.

    Parameters
    ----------
    weights
        The weights to try; by default queen for polygons. With a tolerance, such as queen:5m, every link that it
        adds is listed.
    """
    from ...areas.panel import has_polygons
    from ...common.messages import InputError, collecting, gathering_faults
    from ...io.files.disk import journal
    from ...io.readers.panels import read_panel
    from ...io.tables.decisions import deciding
    from ..inputs import reading_settings, source_named
    from ..sections.checks import facts_of, next_command, open_question, print_facts, print_list, weights_facts

    found: dict[str, dict[str, str]] = {}
    with journal() as read, collecting() as notes, gathering_faults() as faults, deciding() as decided:
        panel = read_panel(source_named(input), **reading_settings(reading))
        found["The panel"] = facts_of(panel)
        if weights is not None or (has_polygons(panel) and len(panel) > 1):
            found["Weights"] = weights_facts(panel, weights)
    print_facts(read.facts | found, decided)
    print_list("Notes", notes())
    print_list("Problems", faults)
    if faults:
        print(open_question(input, reading, decided, faults))
        raise InputError(f"{input} cannot be used as it is. Put right what is listed under Problems.")
    print(next_command(input, reading, decided, panel, weights))
