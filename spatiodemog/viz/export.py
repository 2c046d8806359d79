"""Save figures so that the same figure always gives the same bytes."""

from __future__ import annotations

import io
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ..common.messages import note

_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def save(figure: Figure, path: Path) -> bytes:
    """Write the figure in the format of the file's ending and close it. Returns it as PNG, for a report."""
    _make_legible(figure)
    form = path.suffix[1:]
    drawn = {each: io.BytesIO() for each in (form, "png")}
    with plt.rc_context({"svg.hashsalt": "spatiodemog", "pdf.fonttype": 42}):
        for each, buffer in drawn.items():
            figure.savefig(buffer, format=each, dpi=170, metadata=_UNDATED.get(each))
    plt.close(figure)
    path.write_bytes(drawn[form].getvalue())
    return drawn["png"].getvalue()


def _make_legible(figure: Figure) -> None:
    """Give names in a script that the usual font lacks a font that has it; failing that, leave them out."""
    for text in figure.findobj(Text):
        letters = {letter for letter in text.get_text() if not letter.isascii()}
        if not (letters and (lacking := _lacking(font_manager.findfont(text.get_fontproperties()), letters))):
            continue
        fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name))
        usable = (font for font in fonts if not font.name.startswith(("Last Resort", ".")))
        if font := next((font for font in usable if not _lacking(font.fname, lacking)), None):
            text.set_fontfamily([*text.get_fontfamily(), font.name])
        else:
            note("No installed font has the letters of some names, so the pictures leave them out. Install Noto Sans.")
            text.set_text("".join(letter for letter in text.get_text() if letter not in lacking).strip())


def _lacking(file: str, letters: set[str]) -> set[str]:
    font = FT2Font(file)
    return {letter for letter in letters if not font.get_char_index(ord(letter))}
