"""The workbook to send on: a forecast laid out for a reader, with what it rests on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ...areas.panel import WHOLE_AREA, Panel
from ...cohorts.forecast import CohortForecast
from ...common.messages import InputError, listing, quietly
from ...forecasts.forecast import Forecast
from ..files.disk import PathLike, journal
from .sheets import Sheet, write_sheets
from .staging import staged

_BOUNDS = {"lower95": "low 95%", "lower80": "low 80%", "upper80": "high 80%", "upper95": "high 95%"}
_FEW_CELLS = 250_000
_ALL = "All areas"
_PEOPLE, _CHANGE, _PERCENT = "#,##0", "[>=0.5]+#,##0;[<=-0.5]-#,##0;\\0", "+0.0%;-0.0%;0.0%"


def write_workbook(
    forecast: Forecast | CohortForecast,
    path: PathLike,
    *,
    assumptions: Mapping[str, str] | None = None,
    notes: Sequence[str] = (),
) -> None:
    """Write a forecast as a workbook for people who will not open a CSV file.

    | sheet | a row for each | holds |
    |---|---|---|
    | Areas | area | its name and parent, the launch count, the years across, the change, the last year's 80% interval |
    | Totals | parent, and all areas together | the same |
    | By *group* | group of `Panel.groups` | the same |
    | Intervals | area | the 80% and 95% bounds of every year |
    | Ages, Ages of totals | area or total, sex and age | the launch count, the years across, the change |
    | About | | the method, assumptions, sources and notes |

    Figures show as whole people but keep their fractions, so they add up. Ids and names are stored as text.

    Parameters
    ----------
    forecast
        A forecast of totals, or one by age.
    path
        The file to write, ending in ``.xlsx``.
    assumptions
        Further lines for the sheet About, by their heading.
    notes
        Warnings to pass on to the reader.
    """
    file = Path(path)
    if file.suffix.lower() != ".xlsx":
        raise InputError(f"{file}: a workbook's name must end in .xlsx.")
    with quietly():
        totals = forecast if isinstance(forecast, Forecast) else forecast.totals
        sheets = [_areas(totals), *_sums(totals), *_intervals(totals)]
        sheets += [] if isinstance(forecast, Forecast) else _ages(forecast)
        sheets.append(_about(forecast, totals, assumptions or {}, notes))
    with staged(file.parent) as folder:
        write_sheets(sheets, folder / file.name)


def is_small(forecast: Forecast | CohortForecast) -> bool:
    """Whether the workbook takes a second or two, and so is worth writing unasked."""
    rows = len(forecast.panel) * 5 if isinstance(forecast, Forecast) else forecast.counts[0].size
    return rows * (len(forecast.years) + 4) <= _FEW_CELLS


def _areas(forecast: Forecast) -> Sheet:
    labels = _labels(forecast.panel)
    figures = _across(forecast.panel.base, forecast.population, forecast.launch, forecast.intervals)
    notes = forecast.notes
    remarks = {"Method": notes["used"]} if notes["used"].nunique() > 1 else {}
    remarks |= {"Note": notes["note"]} if (notes["note"] != "").any() else {}
    return _sheet("Areas", labels, figures.assign(**remarks), frozen=1 + (forecast.panel.names is not None))


def _sums(forecast: Forecast) -> list[Sheet]:
    """Totals, then a sheet for each other grouping."""
    panel = forecast.panel
    whole = _summed(forecast, pd.Series(WHOLE_AREA, index=panel.ids), "all").set_axis([_ALL])
    parents = [] if panel.parent is None else [_summed(forecast, panel.parent, "parent")]
    tables = {"Totals": (_parent_heading(panel), pd.concat([whole, *parents]))}
    for name, group in panel.groups.items():
        owner = group.where(group.notna() & (group != ""), panel.ids.to_series())
        tables[f"By {name}"] = _heading(name), _summed(forecast, owner, name)
    return [
        _sheet(name, table.index.to_frame(name=heading), table, frozen=1, totals=int(name == "Totals"))
        for name, (heading, table) in tables.items()
    ]


def _summed(forecast: Forecast, owner: pd.Series, groups: str) -> pd.DataFrame:
    bounds = None if forecast.intervals is None else forecast.sum_intervals(groups)
    if bounds is not None and groups == "all":
        bounds = bounds.rename(index=lambda _: WHOLE_AREA, level=0)
    table = _across(forecast.panel.base.groupby(owner).sum(), forecast.sum_by(owner), forecast.launch, bounds)
    table.insert(0, "Areas", owner.value_counts())
    return table


def _intervals(forecast: Forecast) -> list[Sheet]:
    if (bounds := forecast.intervals) is None:
        return []
    columns = {
        f"{year} {words}": bounds[bound].xs(year, level="year")
        for year in forecast.years
        for bound, words in _BOUNDS.items()
    }
    labels = _labels(forecast.panel).iloc[:, : 1 + (forecast.panel.names is not None)]
    return [_sheet("Intervals", labels, pd.DataFrame(columns), frozen=labels.shape[1])]


def _ages(forecast: CohortForecast) -> list[Sheet]:
    panel, ages = forecast.panel.totals, forecast.panel.age_groups
    cells = forecast.population.assign(launch=forecast.panel.population[forecast.launch])
    keys = cells.index.to_frame(index=False)
    keys["age"] = keys["age"].map(dict(zip(ages.labels, ages.titles, strict=True)))
    keys = keys.rename(columns={"sex": "Sex", "age": ages.noun.title()})
    ids, cells = keys.pop("id"), cells.reset_index(drop=True)

    def sheet(name: str, labels: pd.DataFrame, counts: pd.DataFrame) -> Sheet:
        figures = _across(counts["launch"], counts.drop(columns="launch"), forecast.launch, None)
        return _sheet(name, labels, figures, frozen=labels.shape[1])

    owners = [pd.Series(_ALL, index=ids.index), *([] if panel.parent is None else [ids.map(panel.parent)])]
    heading = _parent_heading(panel)
    sums = pd.concat(cells.groupby([owner.rename(heading), *map(keys.get, keys)], sort=False).sum() for owner in owners)
    names = _labels(panel).loc[ids].reset_index(drop=True)
    return [
        sheet(f"{ages.noun.title()}s", pd.concat([names, keys], axis=1), cells),
        sheet(f"{ages.noun.title()}s of totals", sums.index.to_frame(), sums),
    ]


def _about(
    forecast: Forecast | CohortForecast, totals: Forecast, assumptions: Mapping[str, str], notes: Sequence[str]
) -> Sheet:
    panel = totals.panel
    with journal() as read:
        files = sorted({file.name for file in read.files})
    lines = {
        "Forecast": f"{panel.label or 'Population'}: {len(panel):,} areas, from {totals.launch} to {totals.years[-1]}",
        "Method": forecast.method,
        "Counts used": listing(panel.years, 200),
        "Adjustments": ", ".join(forecast.adjustments) or "none",
        **assumptions,
    }
    if totals.intervals is not None:
        lines["Reading the intervals"] = (
            "The count is expected between low and high 8 times in 10 for the 80% interval, and 19 times in 20 for "
            "the 95%. The bounds of areas do not add up to those of their total, because errors partly cancel."
        )
        lines.setdefault("Intervals", totals.interval_basis)
    if panel.population[totals.launch].hasnans:
        lines["Launch counts"] = (
            f"Where an area has no count for {totals.launch}, the figure is filled in from its others."
        )
    lines["Figures"] = "People are shown whole, but any fractions are kept in the cells, so that totals add up."
    rows = [
        *lines.items(),
        ("Source of the data", "" if panel.source in lines.values() else panel.source),
        ("Files read", ", ".join(files)),
        *(("Note", note) for note in notes),
        ("Made with", f"spatiodemog {version('spatiodemog')}"),
    ]
    table = pd.DataFrame([row for row in rows if row[1]], columns=["Topic", "Assumptions and sources"])
    return Sheet("About", table, prose=True)


def _across(base: pd.Series, population: pd.DataFrame, launch: float, bounds: pd.DataFrame | None) -> pd.DataFrame:
    """The launch count, a column for each year, the change to the last, and its 80% interval."""
    last = population.columns[-1]
    table = pd.concat([base.rename(f"{launch} count"), population.rename(columns="{:g}".format)], axis=1)
    table["Change"] = population[last] - base
    table["Change %"] = table["Change"] / base.where(base > 0)
    if bounds is not None:
        for bound in ("lower80", "upper80"):
            table[f"{last:g} {_BOUNDS[bound]}"] = bounds[bound].xs(last, level="year")
    return table


def _labels(panel: Panel) -> pd.DataFrame:
    labels = {"Id": panel.ids.to_series(), "Name": panel.names, _parent_heading(panel): panel.parent}
    return pd.DataFrame({heading: values for heading, values in labels.items() if values is not None})


def _parent_heading(panel: Panel) -> str:
    return "Total" if panel.parent is None else _heading(panel.parent.name or "parent")


def _heading(name: object) -> str:
    """A user's column name as a heading that none of ours has."""
    heading = str(name).capitalize()
    return (
        f"{heading} (group)" if heading in ("Id", "Name", "Areas", "Sex", "Age", "Grade", "Method", "Note") else heading
    )


def _sheet(name: str, labels: pd.DataFrame, figures: pd.DataFrame, frozen: int, totals: int = 0) -> Sheet:
    formats = dict.fromkeys(figures.select_dtypes("number"), _PEOPLE) | {"Change": _CHANGE, "Change %": _PERCENT}
    table = pd.concat([labels.reset_index(drop=True), figures.reset_index(drop=True)], axis=1)
    return Sheet(name, table, formats, frozen, totals)
