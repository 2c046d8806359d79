"""A sheet of cells, before anyone has looked for its header."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Cells:
    """The cells of a text table or of one sheet.

    Attributes
    ----------
    grid
        Rows and columns by position. Text is trimmed, and a blank cell is missing.
    delimiter
        Of a text table.
    lengths
        Each row's number of cells, where the rows of a text table differ in it.
    indents
        The blanks that were trimmed from the front of each row's cell, for the columns that had any.
    """

    grid: pd.DataFrame
    delimiter: str | None = None
    lengths: pd.Series | None = None
    indents: dict[int, np.ndarray] = field(default_factory=dict)
