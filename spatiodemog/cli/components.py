"""The options of ``cohort --method components``. A field's docstring is its help text."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from cyclopts import Group, Parameter


@Parameter(name="*", group=Group("Births, deaths and migration (--method components)", sort_key=0.8))
@dataclass(frozen=True, kw_only=True)
class ComponentOptions:
    rates: list[Path] | None = None
    """A table of births, deaths or migrants, or of their rates, by any of id, year, sex and age. Repeat for several."""
    total_fertility: float | None = None
    """Children per woman at the launch."""
    life_expectancy: str | None = None
    """Years at birth at the launch: one number, or the women's and the men's, such as 84,79."""
    scenarios: Path | None = None
    """A table of scenario, year, and paths such as total_fertility, life_expectancy and net_migrants."""
    flows: Path | None = None
    """Migrants between the areas: origin, destination, migrants, and perhaps age and sex."""
    transitions: bool = False
    """The flows count people who lived elsewhere one age group's width ago, by age at the end, and not moves."""
    period: float = 1
    """The years that each count in --rates and --flows covers."""
    residual: Literal["lacking", "all", "none"] = "lacking"
    """Which areas get migration as the residual between censuses: by default, those lacking their own."""
    sex_ratio: float = 1.05
    """Boys per girl at birth."""


COMPONENTS = ComponentOptions()
