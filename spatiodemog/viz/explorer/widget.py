"""The explorer in Jupyter."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ...areas.panel import Panel
from ...common.messages import InputError, listing
from ...io.files.disk import PathLike
from ...io.readers.panels import read_areas
from ...io.tables.frames import Source
from ...io.writers.staging import staged
from ...models.chi_voss import ChiVoss
from ...models.formula import Regression
from ...weights.matrix import Weights
from .page import assets, page, script
from .payload import explorer_data


def explore(panel: Panel | Source, *, formula: str | None = None, **settings: Any) -> Explorer:
    """The interactive weights explorer, shown when it is the last line of a notebook cell.

    Parameters
    ----------
    panel
        Up to 150,000 areas, as polygons or points; or a GeoDataFrame or a file, which need hold no counts.
    formula
        A regression to follow across the weights, as for `regress`. By default, Models 2 to 4.
    **settings
        Those of `ChiVoss`, such as ``covariates``; or with a formula those of `Regression`, such as ``model``.
        ``weights`` is the choice to start with.

    Examples
    --------
    >>> import spatiodemog as sd
    >>> explorer = explore(sd.datasets.michigan(), formula="growth ~ lag(growth) + W(lag(growth))")
    >>> explorer.spec = "queen"  # or use its controls
    >>> explorer.weights.name
    'queen'
    """
    if formula is None and "model" in settings:
        raise InputError('model= names how a formula is estimated. Give the formula too: formula="y ~ x".')
    panel = panel if isinstance(panel, Panel) else read_areas(panel)
    return Explorer(panel, ChiVoss(4, **settings) if formula is None else Regression(formula, **settings))


class Explorer(anywidget.AnyWidget):
    """What `explore` returns. `spec` names the current choice; setting it moves the controls."""

    _esm = script() + (Path(__file__).parent / "js" / "widget.js").read_text(encoding="utf-8")
    _data = traitlets.Dict().tag(sync=True)
    _assets = traitlets.Dict().tag(sync=True)
    spec = traitlets.Unicode().tag(sync=True)

    def __init__(self, panel: Panel, model: ChiVoss | Regression) -> None:
        data, self._start = explorer_data(panel, model if isinstance(model, ChiVoss) else [model])
        self._panel, self._specs = panel, [choice["spec"] for choice in data["choices"]]
        super().__init__(_data=data, _assets=assets(), spec=data["start"])

    @property
    def weights(self) -> Weights:
        """The weights now chosen in the explorer."""
        return self._start if self.spec == self._start.name else Weights.build(self._panel, self.spec)

    def save(self, path: PathLike) -> None:
        """Write the explorer as one self-contained HTML file, which opens at the current choice."""
        file = Path(path)
        with staged(file.parent) as folder:
            (folder / file.name).write_text(page(self._data | {"start": self.spec}), encoding="utf-8")

    def __repr__(self) -> str:
        return f"Explorer of {len(self._panel):,} areas, at {self.spec}"

    @traitlets.validate("spec")
    def _offered(self, proposal: traitlets.Bunch) -> str:
        if proposal["value"] not in self._specs:
            raise InputError(
                f"The explorer does not offer {proposal['value']!r}. Choose from {listing(self._specs, 80)}, "
                "or start a new one with weights= set to it."
            )
        return proposal["value"]
