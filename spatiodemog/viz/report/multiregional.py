"""Multiregional results as tables for the terminal and the report, and the report's explanations."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ...common.messages import listing
from ...common.text_table import TextTable
from ...multiregional.projection import Projection
from ...multiregional.stable import Stable
from ...multiregional.system import System

MOST_ROWS = 30

LIFE = (
    "The life table follows the children born in each region as they move and die at the rates of the launch. "
    "Wherever they live, they take on that region's rates. Net reproduction is the children each of them will have."
)
STABLE = (
    "If the launch rates held for ever and no immigrants came, every region and age would end up growing at one "
    "rate, with fixed shares. The stable equivalent has those shares today and the same future in the long run."
)
EMIGRANTS = (
    " Emigrants still leave, so its growth is below the projection's, and its net reproduction below the life table's."
)
UNTESTED = "None: the rates are those of one period, so nothing here shows how far to trust them."
STATIONARY = "Below replacement, a constant stream of immigrants holds the population at this size for ever."
TWO_STAGE = (
    "The shrunken model takes each region's ages from projecting it alone, and its total from a model without ages. "
    "That model keeps the launch's crude rates or, with feedback, follows the natural increase of the first stage."
)
BIRTHPLACES = (
    "Primary migrants leave their region of birth, return migrants go back to it, and onward migrants do neither. "
    "Here the natives of each region migrate at their own rates, where the other sections pool them."
)


def facts(system: System) -> dict[str, str]:
    totals, grid = system.events.sum(), system.grid
    events = "; ".join(f"{total:,.0f} {name}" for name, total in totals.drop("population").items() if total)
    kind = f"transitions over {grid.width} years" if system.arrays.rates.migration.transitions else "moves"
    return {
        "Ages": f"{len(system.ages)} groups of {grid.width} years, the last {system.ages[-1]}+"
        + ", by sex" * bool(system.sexes),
        "Events": f"{events} in {system.arrays.period:g} year{'s' * (system.arrays.period != 1)}",
        "Migration": f"{system.flows.sum():,.0f} {kind}",
    }


def assumptions(system: System, changed: Sequence[float]) -> dict[str, str]:
    """`changed` are the years from which other rates take over."""
    events, rates, last = system.events.sum(), system.rates, system.ages[-1]
    said = {
        "Method": "The multiregional projection: each step ages every group, moves its survivors between the regions, "
        "and adds the births and any immigrants.",
        "Rates": "Fertility, mortality and migration stay at the rates of the launch.",
        "Other places": "Nobody comes from outside the regions, or leaves them.",
        "Oldest": f"The group {last}+ keeps its survivors and takes in those who reach it.",
        "Not foreseen": "Anything that changes the rates. The figures show where these lead, and have no interval.",
    }
    if changed:
        said["Rates"] = (
            f"Those of the launch, times the given factors from {listing(sorted(changed))}. The life table and the "
            "long run keep the rates of the launch."
        )
    if events["immigrants"] or events["emigrants"]:
        said["Other places"] = (
            f"At the launch {rates['immigration'].sum():,.0f} immigrants come each year, as a fixed number, and "
            f"{events['emigrants'] / system.arrays.period:,.0f} emigrants leave, at fixed rates."
        )
    if not system.arrays.keeps_oldest:
        said["Oldest"] = f"The group {last}+ is filled from the one below alone, as in Rogers's tables."
    return said


def life_text(system: System, title: str, years: pd.DataFrame, children: pd.DataFrame) -> TextTable:
    born = years.index.get_level_values("birth_region")
    total = years.sum(axis=1)
    home = pd.Series(years.to_numpy()[range(len(years)), years.columns.get_indexer(born)], index=years.index)
    columns = {
        "Life expectancy": (total, ".2f"),
        "At home": (home, ".2f"),
        "Elsewhere": ((total - home).clip(lower=0), ".2f"),
    }
    if system.sexes:
        columns = {
            f"{whose}{what}": (values[sex], ".2f")
            for sex, whose in zip(system.sexes, ("Women", "Men"), strict=True)
            for what, values in (("'s life expectancy", total), (" at home", home))
        }
    columns["Net reproduction"] = (children.sum(axis=1), ".3f")
    notes = ["Only death ends a life here: emigration is left out."] * bool(system.rates["emigration"].any())
    return _by_region(system, title, columns, notes)


def projection_text(system: System, projection: Projection) -> TextTable:
    start, end = projection.years[0], projection.years[-1]
    totals = _with_total(projection.totals[[start, end]])
    columns = {f"{year}" if start else f"Year {year}": (totals[year], ",.0f") for year in (start, end)}
    columns["Change, %"] = (100 * (totals[end] / totals[start].where(totals[start] > 0) - 1), "+.1f")
    return _by_region(system, "projected population", columns)


def stable_text(system: System, stable: Stable) -> TextTable:
    people = system.population
    sums = {"now": people / people.sum(), "share": stable.distribution, "equivalent": stable.equivalent}
    totals = _with_total(pd.DataFrame(sums).groupby("region").sum())
    columns = {
        "Launch share, %": (100 * totals["now"], ".2f"),
        "Stable share, %": (100 * totals["share"], ".2f"),
        "Stable equivalent": (totals["equivalent"], ",.0f"),
    }
    growth = (
        f"Growth ratio {stable.growth_ratio:.6f} per step, or {stable.growth_rate:+.3%} a year; "
        f"Lotka's rate {stable.lotka_rate:+.3%}; net reproduction rate {stable.net_reproduction_rate:.4f}."
    )
    leaving = "Emigrants still leave here, and no immigrants come, so this is less than births and deaths alone give."
    return _by_region(
        system, "stable population", columns, [growth, *[leaving] * bool(system.rates["emigration"].any())]
    )


def stationary_text(system: System, people: pd.Series) -> TextTable:
    sums = {"Launch": system.population, "Immigrants a year": system.rates["immigration"], "Stationary": people}
    totals = _with_total(pd.DataFrame(sums).groupby("region").sum())
    return _by_region(system, "stationary population", {name: (totals[name], ",.0f") for name in sums})


def errors_text(system: System, errors: pd.DataFrame) -> TextTable:
    """The last year of `errors`, which are by method, region and year."""
    year = errors.index.unique("year").max()
    sizes = errors.xs(year, level="year").abs().groupby("method")
    sizes = sizes.agg({"percent_error": ["mean", "max"], "age_dissimilarity": "mean"})
    rows = [[str(method), *map("{:.2f}".format, values)] for method, values in sizes.iterrows()]
    header = ["Method", "MAPE", "Worst region, %", "Age dissimilarity, %"]
    return TextTable(system.grid.titled(f"errors against the full model in year {year}"), header, [rows], [])


def kinds_text(system: System, flows: pd.Series) -> TextTable:
    totals = flows.groupby("kind").sum()
    rows = [[str(kind), f"{total:,.0f}", f"{100 * total / totals.sum():.1f}"] for kind, total in totals.items()]
    return TextTable(system.grid.titled("migrants by kind"), ["Kind", "Migrants", "Percent"], [rows], [])


def _with_total(table: pd.DataFrame) -> pd.DataFrame:
    """The table, and its sums under the blank id, which no region can have."""
    return pd.concat([table, table.sum().to_frame("").T])


def _by_region(
    system: System, title: str, columns: dict[str, tuple[pd.Series, str]], notes: Sequence[str] = ()
) -> TextTable:
    def row(region: str) -> list[str]:
        cells = ("" if pd.isna(values[region]) else format(values[region], form) for values, form in columns.values())
        return [region or "All regions", *cells]

    shown = system.population.groupby("region").sum().nlargest(MOST_ROWS).index.sort_values()
    sections = [[row(region) for region in shown]]
    if all("" in values.index for values, _ in columns.values()):
        sections.append([row("")])
    if len(shown) < len(system.regions):
        notes = [*notes, f"The {len(shown)} largest of {len(system.regions):,} regions; the CSV files hold all."]
    return TextTable(system.grid.titled(title), ["Region", *columns], sections, list(notes))
