"""The settings of the cohort-component method, and its rates for one panel."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ...areas.panel import titled
from ...common.ids import as_text
from ...common.messages import InputError, about, counted, listing, note
from ...common.text_table import TextTable
from ...multiregional.accounts import warn_of_extremes
from ...multiregional.grid import SEXES
from ...multiregional.migration import Migration
from ...multiregional.rates import SEX_RATIO
from ...multiregional.schedules import RogersCastro
from ..panel import CohortPanel, by_age
from ..steps import years_and_steps
from . import residual, wording
from .base import base_schedules
from .forecast import ComponentsForecast
from .layers import AREA, Layer
from .measures import MEASURES
from .scenario import levels_of, project
from .schedules import Schedules
from .study import Study
from .tables import layers_of, source_of

UNNAMED, NAMELESS = "launch rates", "assumed"

_USUAL = {"total_fertility": (0.5, 8.0), "life_expectancy": (40.0, 95.0)}


@dataclass(frozen=True, eq=False)
class Components:
    """The cohort-component method: each cohort ages, bears children, dies and migrates at given rates.

    For every area and step, end = start + births − deaths + net migration. A step is as long as the age groups are
    wide. An area without births and deaths of its own borrows its parent's rates, and one without migration of its
    own gets it as the residual between the panel's counts.

    Parameters
    ----------
    rates
        One table or several, as `read_rates` gives them, of what was observed up to the launch. The keys are any
        of ``year``, ``id``, ``parent``, ``sex`` and ``age``; a blank one stands for all. The values are any of
        ``births``, ``fertility``, ``total_fertility``; ``deaths``, ``mortality``, ``death_probability``,
        ``survival``, ``birth_survival``, ``life_expectancy``; ``net_migrants``, ``immigrants``, ``emigrants``,
        ``immigration_rate`` and ``emigration_rate``.
    flows
        Migrants between the areas, indexed by ``origin``, ``destination``, ``age`` and perhaps ``sex``.
    transitions
        The flows count people who lived elsewhere one step ago, by age at the end, and not moves.
    period
        The years that each count of births, deaths, migrants or moves covers.
    total_fertility, life_expectancy
        The levels of all areas together at the launch. Without tables by age, they scale model schedules. A life
        expectancy is one number, or the women's and the men's.
    sex_ratio
        Boys per girl at birth.
    residual
        The areas that get residual migration: those ``"lacking"`` their own, ``"all"`` or ``"none"``.

    Examples
    --------
    >>> from spatiodemog import cohorts
    >>> towns = cohorts.simulate(30, kind="ages")
    >>> forecast = Components(total_fertility=1.6, life_expectancy=81).fit(towns).forecast(2030)
    >>> forecast.components.columns.tolist()
    ['start_year', 'start', 'births', 'deaths', 'net_migration', 'adjustment', 'end']
    """

    rates: pd.DataFrame | Sequence[pd.DataFrame] = ()
    flows: pd.Series | None = None
    _: KW_ONLY
    transitions: bool = False
    period: float = 1
    total_fertility: float | None = None
    life_expectancy: float | Sequence[float] | None = None
    sex_ratio: float = SEX_RATIO
    residual: Literal["lacking", "all", "none"] = "lacking"

    def __post_init__(self) -> None:
        tables: Sequence[pd.DataFrame] = self.rates if isinstance(self.rates, list | tuple) else [self.rates]
        if not all(isinstance(table, pd.DataFrame) for table in tables):
            raise InputError("The rates must be a DataFrame or a list of them. Read a file with read_rates.")
        object.__setattr__(self, "rates", tuple(table.copy() for table in tables))
        if not 0 < self.period < np.inf:
            raise InputError("The period is the number of years that the events cover. Give one above zero.")
        if self.residual not in ("lacking", "all", "none"):
            raise InputError(f"Unknown residual {self.residual!r}. Choose lacking, all or none.")
        if np.size(self.life_expectancy) > 2:  # type: ignore[arg-type]
            raise InputError("Give one life expectancy, or the women's and the men's, such as 84,79.")

    def __repr__(self) -> str:
        return f"Components: {len(self.rates)} tables of rates{', and flows' * (self.flows is not None)}"

    def fit(self, panel: CohortPanel) -> ComponentsFit:
        """Find each area's rates at the panel's last date. Rows of the tables that are dated later are not used."""
        return ComponentsFit(self, by_age(panel))


class ComponentsFit:
    """The rates of a panel at its launch, from `Components.fit`."""

    def __init__(self, model: Components, panel: CohortPanel) -> None:
        self.model, self.panel = model, panel
        study = self._study = Study.of(panel, model.sex_ratio)
        layers = [layer for table in _tables(model) for layer in _observed(table, study)]
        self._schedules, self._known = base_schedules(
            Schedules.model(study, _moves(model, study)), layers, model.period
        )
        self._require_usual()
        self._layers, self._lacking = layers, _lacking_migration(model, study, layers)
        if self._lacking.any() and all(given.any(axis=(0, 1)).all() for given in self._known.values()):
            self._schedules = residual.with_residual(self._schedules, self._lacking)
        elif self._lacking.any() and model.residual == "all":
            raise InputError("Residual migration needs the past's births and deaths. Give them in --rates.")
        else:
            self._lacking &= False

    def __repr__(self) -> str:
        return f"Components fit: {len(self.panel):,} areas in {self._study.launch}"

    @property
    def levels(self) -> pd.DataFrame:
        """Each area's total fertility and life expectancy at the launch, and about its net migrants a year."""
        people = self._study.counts[-1]
        levels = {name: values[:-1] for name, values in levels_of(self._schedules, people).items()}
        return pd.DataFrame(levels | {"net_migrants": self._schedules.net(people).sum(axis=(0, 1))}, self.panel.ids)

    def summary(self) -> TextTable:
        """The `levels`: their least, median and greatest over the areas."""
        forms = {"total_fertility": ".2f", "net_migrants": "+,.0f"}
        rows = [
            [
                str(name).replace("_", " ").capitalize(),
                *(format(value, forms.get(str(name), ".1f")) for value in values),
            ]
            for name, values in self.levels.quantile([0, 0.5, 1]).items()
        ]
        title = titled(self.panel.totals, f"the areas' rates in {self._study.launch}")
        return TextTable(title, ["", "Least", "Median", "Greatest"], [rows], [])

    def forecast(self, to: float | Iterable[float], assumptions: pd.DataFrame | None = None) -> ComponentsForecast:
        """Project to the year `to` at the rates of the launch, or along the paths of one scenario's `assumptions`."""
        if assumptions is None:
            return self._run(to, UNNAMED, [])
        names = _scenario_names(assumptions)
        if len(named := names.drop("", errors="ignore").unique()) > 1:
            raise InputError(f"The assumptions hold {counted(named, 'scenario')}. Run them with scenarios().")
        return next(iter(self.scenarios(to, assumptions).values()))

    def scenarios(self, to: float | Iterable[float], table: pd.DataFrame) -> dict[str, ComponentsForecast]:
        """A forecast for each name in the column ``scenario``, in the table's order.

        The table has the keys and values of the rates, and may have ``fertility_factor``, ``mortality_factor`` and
        ``migration_factor``. A value moves in a straight line from that of the launch to its first ``year`` and
        between its years, and then holds; without a year it holds from the launch. Rows without a scenario belong
        to all, and what no row sets stays at the rates of the launch.
        """
        names, source = _scenario_names(table), source_of(table, "the scenarios")
        shared, forecasts = layers_of(table[names == ""], self._study, source, observed=False), {}
        for name in names.drop("", errors="ignore").unique().tolist() or [""]:
            own = layers_of(table[names == name], self._study, source, observed=False) if name else []
            with about(f"{source}, scenario {name}" if name else source):
                forecasts[name or NAMELESS] = self._run(to, name or NAMELESS, [*shared, *own])
        return forecasts

    def _run(self, to: float | Iterable[float], name: str, layers: list[Layer]) -> ComponentsForecast:
        study = self._study
        years, steps = years_and_steps(study.launch, study.grid.width, to)
        path = project(self._schedules, self._known, layers, len(steps))
        sources = wording.sources(study, self._layers, self._other_migration(layers))
        forecast = ComponentsForecast(path, years, self.panel, name, wording.assumptions(study, layers, path), sources)
        method = "components" if name in (UNNAMED, NAMELESS) else f"{name} scenario's"
        warn_of_extremes(forecast.cells.totals(), self.panel.cells.totals(), method, self.panel.totals.names)
        return forecast

    def _other_migration(self, assumed: list[Layer]) -> list[str]:
        """In words, the migration that comes from no table of rates. An area that has none at all is named."""
        study, said = self._study, []
        if self.model.flows is not None:
            said.append("Migrants between the areas leave at the rates of the flows.")
        if self._lacking.any():
            first = study.years[residual.periods(study.years, study.grid.width)[-1][0]]
            which = "Each area has" if self._lacking.all() else f"{self._lacking.sum():,} areas have"
            said.append(
                f"{which} the residual of {first:g}–{study.launch:g}: the change in each cohort that the other rates "
                "do not explain. Gains continue as numbers, and losses as shares."
            )
        gross = [layer.name for layer in assumed if _is_migration(layer) and layer.name != "net_migrants"]
        if gross and self._lacking.any():
            note(
                f"The scenarios' {listing(dict.fromkeys(gross))} come on top of the residual migration. If they are "
                "all the migration there is, give --residual none."
            )
        given = [layer.areas for layer in (*self._layers, *assumed) if _is_migration(layer)]
        without = ~np.any([self._lacking, *given], axis=0)
        if without.any() and self.model.flows is None and self.model.residual != "none":
            which = "" if without.all() else f" for {counted(study.grid.regions[without])}"
            said.append(f"No migration is assumed{which}.")
            note(f"{said[-1]} Give it in --rates or --flows, or give an earlier count and rates to find it from.")
        return said

    def _require_usual(self) -> None:
        """Counts for the wrong years or the wrong population show as impossible levels."""
        for name, values in levels_of(self._schedules, self._study.counts[-1]).items():
            least, most = next(limits for key, limits in _USUAL.items() if name.startswith(key))
            if (odd := (values[:-1] < least) | (values[:-1] > most)).any():
                cases = map("{} {:.3g}".format, self.panel.ids[odd], values[:-1][odd])
                note(
                    f"The rates give a {name.replace('_', ' ')} outside {least:g} to {most:g} in {counted(cases)}. If "
                    "the events cover several years, give --period; if they are those of a larger population, give "
                    "it in a column named population."
                )


def _tables(model: Components) -> list[pd.DataFrame]:
    """The tables of rates, and the levels that were given as numbers."""
    tables = list(model.rates)
    if model.total_fertility is not None:
        tables.append(pd.DataFrame({"total_fertility": [model.total_fertility]}))
        tables[-1].attrs["source"] = "--total-fertility"
    if model.life_expectancy is not None:
        years = np.ravel(model.life_expectancy)
        tables.append(pd.DataFrame({"life_expectancy": years, "sex": SEXES if len(years) == 2 else ""}))
        tables[-1].attrs["source"] = "--life-expectancy"
    return tables


def _observed(table: pd.DataFrame, study: Study) -> list[Layer]:
    source = source_of(table, "the rates")
    if "scenario" in table:
        raise InputError(f"{source} has a column of scenarios. Give it with --scenarios.")
    if "year" in table and (later := pd.to_numeric(table["year"], errors="coerce") > study.launch).any():
        note(
            f"{source}: the rows dated after the launch, {study.launch}, are not used "
            f"({listing(as_text(table['year'][later].unique()), 3)}). Give assumptions with --scenarios."
        )
        table = table[~later]
    return layers_of(table, study, source, observed=True)


def _moves(model: Components, study: Study) -> Migration:
    people, flows = study.counts[-1], model.flows
    if flows is None:
        if model.transitions:
            raise InputError("--transitions describes the flows. Give them with --flows.")
        return Migration.none(study.grid, people)
    if isinstance(flows, pd.Series) and "sex" in flows.index.names and not study.grid.sexes:
        kept = flows[flows.index.get_level_values("sex").isin(study.sexes or SEXES)]
        flows = kept.groupby([name for name in flows.index.names if name != "sex"]).sum()
    if isinstance(flows, pd.Series) and "age" not in flows.index.names:
        note("The flows have no ages, so they are given those of the standard Rogers-Castro schedule.")
        if model.transitions:
            raise InputError("Transitions need ages. Add the column, or give the flows as moves.")
        profile = RogersCastro().rates(study.grid.ages).to_numpy()[:, None]
        return Migration.none(study.grid, people * model.period).with_flows(flows, profile)
    return Migration.observed(study.grid, flows, people, model.period, model.transitions)


def _is_migration(layer: Layer) -> bool:
    return MEASURES[layer.name].component == "migration" and MEASURES[layer.name].kind != "factor"


def _lacking_migration(model: Components, study: Study, layers: Sequence[Layer]) -> np.ndarray:
    """Whether each area is to get residual migration. A share of a larger unit's is not migration of its own."""
    size = len(study.grid.regions)
    if len(study.years) < 2 and model.residual == "all":
        raise InputError("Residual migration needs counts at two dates. Add an earlier one.")
    if len(study.years) < 2 or model.residual != "lacking" or model.flows is not None:
        return np.full(size, model.residual == "all")
    own = [layer.areas for layer in layers if _is_migration(layer) and (layer.level == AREA or size == 1)]
    return ~np.any([np.zeros(size, dtype=bool), *own], axis=0)


def _scenario_names(table: pd.DataFrame) -> pd.Index:
    if not isinstance(table, pd.DataFrame):
        raise InputError("The scenarios must be a DataFrame. Read a file with read_rates.")
    return as_text(table["scenario"] if "scenario" in table else [""] * len(table))
