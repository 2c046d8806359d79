"""Find the columns of a long table by age, choose its rows, and read the entrants and totals that go with it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...areas.panel import WHOLE_AREA, as_year, chosen_years, years_until
from ...cohorts import cells
from ...cohorts.groups import age_key
from ...common.ages import is_total
from ...common.ids import as_text
from ...common.messages import InputError, about, listing
from ..files.disk import PathLike
from ..tables.age_columns import melted
from ..tables.frames import describe, read_frame
from ..tables.layout import column, find_id, tidy
from ..tables.numbers import numbers
from .totals import read_totals

_USUAL = {
    "year": ("year", "school_year"),
    "age": ("age", "grade", "age_group", "agegroup"),
    "sex": ("sex", "gender"),
    "count": ("population", "pop", "count", "enrolment", "enrollment"),
}
_SCHOOL_YEAR = re.compile(r"(\d{4})[-–/](\d\d|\d{4})")


def read_entrants(path: PathLike, id: str | None, **text: str | None) -> pd.DataFrame:
    """The table that `CohortFit.forecast` takes. `id` is the name of the areas' id column, if it is unusual."""
    rows, what = opened(path, "the entrants", **text)
    by_area = any(_role(name) is None for name in rows.columns)
    long = keys_of(rows, as_text(rows[id_column(rows, None, id or "id", what)]) if by_area else None, what)
    return long.assign(population=counts_of(rows, long["id" if by_area else "year"], what))


def read_control(
    path: PathLike, id: str | None, parent: str | None, **text: str | None
) -> tuple[pd.DataFrame | pd.Series, Literal["id", "parent"]]:
    """Totals by area, as in a forecast.csv, if the table has an id column; otherwise totals by parent."""
    rows, what = opened(path, "the totals", **text)
    if any(_role(name) in ("age", "sex") for name in melted(rows, what).columns):
        long = read_age_values(path, "population", id, parent, **text)
        by: Literal["id", "parent"] = "id" if "id" in long else "parent"
        long = long if by in long else long.assign(parent=WHOLE_AREA)
        levels = [by, *(name for name in ("sex", "age") if name in long)]
        return long.pivot(index=levels, columns="year", values="population"), by
    if "method" in rows and len(methods := as_text(rows["method"]).unique()) > 1:
        raise InputError(f"{what} holds forecasts by {listing(methods)}. Keep the rows of one method.")
    key = next((name for name in ((id or "id").strip().lower(), "id", "geoid", "fips") if name in rows), None)
    with about(what):
        return read_totals(rows, parent=key or parent), "parent" if key is None else "id"


def read_age_values(
    path: PathLike, value: str, id: str | None = None, parent: str | None = None, **text: str | None
) -> pd.DataFrame:
    """A long table of `value`, with whichever of ``id`` or ``parent``, ``year``, ``sex`` and ``age`` the file has."""
    rows, what = opened(path, f"the {value}", **text)
    rows = melted(rows, what)
    places = {"id": (id or "id", "id", "geoid", "fips"), "parent": (parent or "parent", "parent")}
    keys = {role: name.lower() for role, names in places.items() for name in names[::-1] if name.lower() in rows}
    keys = dict(list(keys.items())[:1]) | {role: name for role in _USUAL if (name := _find(rows, role, what))}
    long = pd.DataFrame({role: as_text(rows[name]) for role, name in keys.items() if role != "count"}, index=rows.index)
    long[value] = counts_of(rows, rows.index.to_series() + 1, what, value if value in rows else None)
    if "year" in long:
        long["year"] = long["year"].map(lambda text: as_year(_first_year(text)))
    for name in long.columns.intersection(["sex", "age"]):
        long = long.drop(columns=name) if (sums := long[name].map(is_total)).all() else long[~sums]
    return long


def opened(source: PathLike | pd.DataFrame, default: str, **options: Any) -> tuple[pd.DataFrame, str]:
    what = describe(source, default)
    return tidy(read_frame(source, **options), what), what


def id_column(rows: pd.DataFrame, table_id: str | None, key: str, what: str) -> str:
    if table_id is not None:
        return column(rows, table_id, what, "--table-id")
    return key.strip().lower() if key.strip().lower() in rows else find_id(rows, what, "--table-id")


def _role(name: str) -> str | None:
    return next((role for role, names in _USUAL.items() if name.replace(" ", "_") in names), None)


def _find(rows: pd.DataFrame, role: str, what: str, chosen: str | None = None) -> str | None:
    """The column that was chosen for a role, or else the only one with a usual name."""
    if chosen is not None:
        return column(rows, chosen, what, f"--{role}-column")
    found = [name for name in rows.columns if _role(name) == role]
    if len(found) > 1:
        raise InputError(f"{what}: which of {listing(found)} holds the {role}? Name it with --{role}-column.")
    return found[0] if found else None


def unfound(rows: pd.DataFrame, role: str, what: str) -> InputError:
    other = ", or give --records if each row is a person" * (role == "count")
    return InputError(
        f"{what}: no {role} among the columns {listing(rows.columns, 20)}. The counts are a long table of id, year, "
        f"age or grade, and population, given with --table. Name the column with --{role}-column{other}."
    )


def keys_of(
    rows: pd.DataFrame,
    ids: Iterable[str] | None,
    what: str,
    year: str | None = None,
    age: str | None = None,
    sex: str | None = None,
) -> pd.DataFrame:
    """The year, and any id, age and sex, under the names that `CohortPanel` takes."""
    year, age, sex = (_find(rows, role, what, name) for role, name in (("year", year), ("age", age), ("sex", sex)))
    if year is None:
        raise unfound(rows, "year", what)
    names = {year: "year", sex: "sex", age: "grade" if "grade" in (age or "") else "age"}
    long = pd.DataFrame({new: rows[old] for old, new in names.items() if old is not None})
    long = long if ids is None else long.assign(id=ids)
    with about(what):
        places, texts = cells.distinct(long, "year")
        return long.assign(year=pd.Index([as_year(_first_year(text)) for text in texts])[places])


def _first_year(text: str) -> str:
    """A school year's first year; other text as it is.

    >>> _first_year("2019-20"), _first_year("2019-07")
    ('2019', '2019-07')
    """
    found = _SCHOOL_YEAR.fullmatch(text)
    return found[1] if found and str(int(found[1]) + 1).endswith(found[2]) else text


def counts_of(rows: pd.DataFrame, labels: pd.Series, what: str, chosen: str | None = None) -> np.ndarray:
    if (name := _find(rows, "count", what, chosen)) is None:
        raise unfound(rows, "count", what)
    # Millions of rows hold few distinct counts, so each is read once, under the first label that has it.
    places, _ = pd.factorize(rows[name], use_na_sentinel=False)
    first = np.flatnonzero(~pd.Index(places).duplicated())
    distinct = rows[name].iloc[first].set_axis(pd.Index(labels.iloc[first]))
    return numbers(distinct.rename(f"{what}, column {name!r}")).to_numpy()[places]


def chosen_dates(long: pd.DataFrame, years: Iterable[float] | None, launch: float | None) -> pd.DataFrame:
    dates = [as_year(year) for year in sorted(long["year"].unique())]
    dates = dates if years is None else chosen_years(dates, years)
    return long[long["year"].isin(dates if launch is None else years_until(dates, launch))]


def chosen_ages(long: pd.DataFrame, ages: Iterable[object] | str | None) -> tuple[pd.DataFrame, bool]:
    """The rows of the wanted groups, which become an ordered categorical; and whether older ones were left out."""
    if ages is None:
        return long, False
    noun = "grade" if "grade" in long else "age"
    places, texts = cells.distinct(long, noun)
    keys = [age_key(text) for text in texts]
    spelled, numbered = dict(zip(keys, texts, strict=True)), sorted({key for key in keys if isinstance(key, int)})
    asked = as_text(re.split("[,:]", ages) if isinstance(ages, str) else list(ages))
    if absent := [repr(text) for text in asked if age_key(text) not in spelled]:
        raise InputError(f"There is no {noun} {listing(absent)}. Choose from {listing(texts, 30)}.")
    wanted = list(dict.fromkeys(map(age_key, asked)))
    if isinstance(ages, str) and ":" in ages:
        ends = [key for key in wanted if isinstance(key, int)]
        if len(asked) != 2 or len(ends) != 2:
            raise InputError(f"Cannot read the range {ages!r}. Write it like K:5, or list the groups like K,1,2.")
        wanted = [key for key in numbered if min(ends) <= key <= max(ends)]
    codes = np.array([wanted.index(key) if key in wanted else -1 for key in keys])[places]
    groups = pd.Categorical.from_codes(codes, [spelled[key] for key in wanted], ordered=True)
    return long.assign(**{noun: groups})[codes >= 0], bool(numbered) and numbered[-1] not in wanted
