"""The explorer in Jupyter."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ...areas.panel import Panel
from ...common.messages import InputError, listing
from ...io.files.disk import PathLike
from ...io.writers.staging import staged
from ...models.chi_voss import ChiVoss
from ...weights.matrix import Weights
from .page import assets, page, script
from .payload import explorer_data


def explore(panel: Panel, **settings: Any) -> Explorer:
    """The interactive weights explorer, shown when it is the last line of a notebook cell.

    `settings` are those of `ChiVoss`, such as ``covariates``; ``weights`` is the choice to start with. The
    panel may have up to 10,000 areas.

    ::

        explorer = sd.explore(panel, covariates=["log(density)"])
        explorer                                  # choose weights with the controls, and in a later cell:
        sd.ChiVoss(3, weights=explorer.weights).fit(panel)
    """
    return Explorer(panel, ChiVoss(4, **settings))


class Explorer(anywidget.AnyWidget):
    """What `explore` returns. `spec` names the current choice; setting it moves the controls."""

    _esm = script() + (Path(__file__).parent / "js" / "widget.js").read_text(encoding="utf-8")
    _data = traitlets.Dict().tag(sync=True)
    _assets = traitlets.Dict().tag(sync=True)
    spec = traitlets.Unicode().tag(sync=True)

    def __init__(self, panel: Panel, model: ChiVoss) -> None:
        data, self._choices = explorer_data(panel, model)
        super().__init__(_data=data, _assets=assets(), spec=data["start"])

    @property
    def weights(self) -> Weights:
        """The weights now chosen in the explorer."""
        return self._choices[self.spec]

    def save(self, path: PathLike) -> None:
        """Write the explorer as one self-contained HTML file, which opens at the current choice."""
        file = Path(path)
        with staged(file.parent) as folder:
            (folder / file.name).write_text(page(self._data | {"start": self.spec}), encoding="utf-8")

    def __repr__(self) -> str:
        return f"Explorer of {len(self.weights):,} areas, at {self.spec}"

    @traitlets.validate("spec")
    def _offered(self, proposal: traitlets.Bunch) -> str:
        if proposal["value"] not in self._choices:
            raise InputError(
                f"The explorer does not offer {proposal['value']!r}. Choose from {listing(self._choices, 80)}, "
                "or start a new one with weights= set to it."
            )
        return proposal["value"]
