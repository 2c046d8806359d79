"""From a table of rates or of scenarios to layers over the sexes, ages and areas of a panel."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common.ages import is_total, sex_of
from ...common.ids import as_text, respell
from ...common.messages import InputError, about, counted, listing, note
from ...multiregional.grid import SEXES, ratio
from .age_bands import Bands
from .age_reached import AGE_REACHED, by_age_at_event
from .layers import AREA, PARENT, WHOLE, Blocks, Layer
from .measures import AT_RISK, KEYS, MEASURES, ONLY_BY_AGE, WITHOUT_AGES
from .study import Study

_EVERY, _FEW_A_YEAR = -1, 5
_LEAST = {"net_migrants": -np.inf, "life_expectancy": 15}
_INSTEAD = {"fertility": "total_fertility or fertility_factor", "mortality": "life_expectancy or mortality_factor"}


def source_of(table: pd.DataFrame, default: str) -> str:
    """The file that a reader took the table from."""
    return str(table.attrs.get("source", default))


def layers_of(table: pd.DataFrame, study: Study, source: str, observed: bool) -> list[Layer]:
    """A layer for each measure and each kind of row. A blank key stands for all, and a blank value says nothing.

    In `observed` tables, which describe the past, an age group without a row has no events. In scenarios it keeps
    its rates, so nothing in them may be passed over.
    """
    with about(source):
        names = [name for name in MEASURES if name in table]
        unused = [name for name in table if name not in (*KEYS, AGE_REACHED, *MEASURES, *[AT_RISK] * observed)]
        if not names or (unused and not observed):
            raise InputError(
                f"cannot use {counted(unused, 'column')}. The values must be named from "
                f"{listing(MEASURES, 20)}, and the keys from {listing(KEYS)}. Rename or remove the others."
            )
        if unused:
            note(f"{source}: no use is made of {counted(unused, 'column')}.")
        if AGE_REACHED in table:
            table = by_age_at_event(table.reset_index(drop=True))
        rows = _Rows.of(table, study, source, observed)
        return [layer for name in MEASURES if name in table for layer in rows.layers(name)]


@dataclass(frozen=True, eq=False)
class _Rows:
    """A table, and each row's year, place, sex and age label as a code; `_EVERY` where it holds for all."""

    table: pd.DataFrame
    study: Study
    source: str
    observed: bool
    keys: pd.DataFrame
    age_labels: pd.Index

    @classmethod
    def of(cls, table: pd.DataFrame, study: Study, source: str, observed: bool) -> _Rows:
        years = pd.to_numeric(table["year"], errors="coerce") if "year" in table else pd.Series(np.nan, table.index)
        if "year" in table and (bad := ~years.between(1000, 2999) & (as_text(table["year"]) != "")).any():
            raise InputError(f"{listing(table['year'][bad].unique())} cannot be a year. Write one year, such as 2030.")
        sex, labels = _coded(table, "sex")
        if unknown := [repr(label) for label in labels if sex_of(label) is None]:
            raise InputError(
                f"cannot read the sex {listing(unknown)}. Write female or male, or leave it blank for both."
            )
        sex = np.array([*(SEXES.index(str(sex_of(label))) for label in labels), _EVERY])[sex]
        (level, place), (age, age_labels) = _places(table, study, source), _coded(table, "age")
        keys = {"year": years.fillna(study.launch).to_numpy(), "level": level, "place": place, "sex": sex, "age": age}
        return cls(table, study, source, observed, pd.DataFrame(keys), age_labels)

    def layers(self, name: str) -> Iterator[Layer]:
        rows = self.keys.assign(value=self._numbers(name))
        if self.observed and MEASURES[name].kind == "count" and name != "immigrants" and AT_RISK in self.table:
            rows["at_risk"] = self._numbers(AT_RISK)
        rows = rows[rows["value"].notna()]
        if MEASURES[name].component == "fertility":
            rows = self._of_mothers(rows, name)
        if name in WITHOUT_AGES:
            rows = rows.assign(age=_EVERY).drop_duplicates()
        if name in ONLY_BY_AGE and (rows["age"] == _EVERY).any():
            instead = _INSTEAD[MEASURES[name].component]
            raise InputError(f"{name} is {MEASURES[name].meaning}, and needs an age in every row. Else give {instead}.")
        if (twice := rows.duplicated(list(self.keys))).any():
            raise InputError(
                f"{name} is given twice for {self._named(rows.index[twice])}. Keep one row for each "
                f"{listing(key for key in KEYS if key in self.table and (key != 'age' or name not in WITHOUT_AGES))}."
            )
        for (level, by_sex, by_age), some in rows.groupby([rows["level"], rows["sex"] >= 0, rows["age"] >= 0]):
            yield self._layer(name, some, int(level), bool(by_sex), bool(by_age))

    def _numbers(self, name: str) -> np.ndarray:
        cells = self.table[name]
        values = pd.to_numeric(cells, errors="coerce").to_numpy(float, na_value=np.nan)
        least, most = _LEAST.get(name, 0), MEASURES[name].most if name in MEASURES else np.inf
        if (bad := cells.notna().to_numpy() & ~(np.isfinite(values) & (least <= values) & (values <= most))).any():
            meaning = f"It is {MEASURES[name].meaning}" if name in MEASURES else "It is people"
            raise InputError(
                f"{name} cannot be {listing(cells[bad].unique(), 3)}, in {self._named(np.flatnonzero(bad))}. "
                f"{meaning}, from {least:g}{f' to {most:g}' if most < np.inf else ' up'}. Correct it."
            )
        return values

    def _of_mothers(self, rows: pd.DataFrame, name: str) -> pd.DataFrame:
        """Rows for all. Births by sex, of the parent or of the child, are added up; men's rates are passed over."""
        men, keys = rows["sex"] == 1, ["year", "level", "place", "age"]
        if "at_risk" in rows:
            rows = rows.assign(at_risk=rows["at_risk"] * np.array([1, 0, self.study.newborn[0]])[rows["sex"]])
        if name != "births" or not (rows["sex"] >= 0).any():
            return rows[~men].assign(sex=_EVERY)
        rows = rows[(rows["sex"] >= 0) | ~rows.duplicated(keys, keep=False)]
        pairs = rows[rows["value"] > 0].groupby(keys)["value"].agg(["size", "nunique"])
        if len(pairs) > 3 and (pairs == [2, 1]).all(axis=None):
            raise InputError("the births are the same in men's rows as in women's. Give them once, in the women's.")
        if rows.duplicated([*keys, "sex"]).any():
            return rows
        sums = rows.drop(columns="sex").groupby(keys).transform("sum")
        return rows.assign(sex=_EVERY, **sums).drop_duplicates(keys)

    def _layer(self, name: str, rows: pd.DataFrame, level: int, by_sex: bool, by_age: bool) -> Layer:
        study, ages = self.study, self.study.grid.ages.to_numpy()
        bands, band = Bands(np.zeros(1), np.full(1, np.inf)), np.zeros(len(rows), dtype=int)
        if by_age:
            codes, used = pd.factorize(rows["age"])
            bands, positions = Bands.read(self.age_labels[used].tolist(), ages, self.observed)
            band = positions[codes]
        years, year = np.unique(rows["year"], return_inverse=True)
        places = study.places(level)

        def cube(column: str) -> np.ndarray:
            values = np.full((len(years), 1 + by_sex, len(bands.first), places.max() + 1), np.nan)
            values[year, rows["sex"].clip(lower=0), band, rows["place"]] = rows[column]
            if self.observed and column == "value":
                values = _absent_as_zero(name, values)
            if by_age:
                values = self._in_blocks(name, values, bands)
            if by_sex and study.sexes != SEXES:
                return values[:, :1] if study.sexes else values.mean(axis=1, keepdims=True) * (1 + _adds_up(name))
            return values

        starts = bands.gathered(ages)[0]
        blocks = Blocks(by_sex and study.sexes == SEXES, starts, places, study.grid.shape)
        at_risk = cube("at_risk") if "at_risk" in rows and rows["at_risk"].notna().all() else None
        name, values = "mortality" if name == "death_probability" else name, cube("value")
        return Layer(name, level, by_age, blocks, years, values, at_risk, self.source)

    def _in_blocks(self, name: str, values: np.ndarray, bands: Bands) -> np.ndarray:
        """Values by the table's age groups, gathered so that no block splits a group of the population."""
        ages, of_death = self.study.grid.ages.to_numpy(), MEASURES[name].component == "mortality"
        starts, block, uncovered = bands.gathered(ages)
        lifelong = of_death and MEASURES[name].kind == "rate"
        if (split := uncovered[block] > 0).any() and (lifelong or not self.observed):
            raise InputError(
                f"{name} at age {listing(bands.first[split].astype(int))} covers only part of an age group of the "
                f"population, whose groups begin at {listing(ages)}. Give whole groups."
            )
        if name == "survival" and not (np.array_equal(bands.first, ages) and len(starts) == len(ages)):
            raise InputError(
                "survival needs a row for each age group of the population, and no others. Give mortality."
            )
        if name == "death_probability":
            values = _death_rates(values, bands)
        result = np.full((*values.shape[:2], len(starts), values.shape[3]), np.nan)
        if self.observed and not of_death and MEASURES[name].kind != "factor":
            result[:] = 0 * values[:, :, :1]
        for place in np.unique(block):
            inside, widths = values[:, :, block == place], bands.widths[block == place, None]
            if _adds_up(name) or (inside.shape[2] == 1 and not uncovered[place]):
                result[:, :, place] = inside.sum(axis=2)
                continue
            years = _years_lived(inside, widths, place == len(starts) - 1) if lifelong else widths + 0 * inside
            result[:, :, place] = (inside * years).sum(axis=2) / (years.sum(axis=2) + uncovered[place])
        return result

    def _named(self, rows: np.ndarray | pd.Index) -> str:
        """Rows by their keys, for a message."""
        keys = self.table.iloc[np.asarray(rows)][[key for key in KEYS if key in self.table]]
        texts = zip(*(as_text(keys[key].iloc[:3]) for key in keys), strict=True)
        shown = [f"({' '.join(filter(None, parts))})" for parts in texts]
        return f"{len(keys):,} row{'s' * (len(keys) > 1)}" + f", such as {listing(shown)}" * bool(shown)


def _adds_up(name: str) -> bool:
    return MEASURES[name].kind in ("count", "net")


def _absent_as_zero(name: str, values: np.ndarray) -> np.ndarray:
    """Tables leave out rows without events: some ages of a place and year, or a whole year of a tiny place."""
    measure, given = MEASURES[name], ~np.isnan(values)
    if measure.kind in ("level", "factor") or (measure.component, measure.kind) == ("mortality", "rate"):
        return values
    listed = given.any(axis=(1, 2), keepdims=True)
    if measure.kind == "count":
        years = listed.sum(axis=0, keepdims=True)
        listed = listed | (np.nansum(values, axis=(0, 1, 2), keepdims=True) < _FEW_A_YEAR * years)
    return np.where(listed & given.any(axis=(0, 2, 3), keepdims=True), np.nan_to_num(values), values)


def _death_rates(chances: np.ndarray, bands: Bands) -> np.ndarray:
    """m = q / (n (1 − q/2)). The last of several groups is as wide as the one before."""
    if bands.first[-1] < 100 and (chances[:, :, -1] == 1).any():
        raise InputError(
            f"a death_probability of 1 at age {bands.first[-1]:g} does not say how long people live beyond it. "
            "Give the life table's death rates, as mortality."
        )
    widths = bands.widths
    if len(widths) > 1 and np.isinf(bands.end[-1]):
        widths[-1] = widths[-2]
    return chances / (widths[:, None] * (1 - chances / 2))


def _years_lived(rates: np.ndarray, widths: np.ndarray, open_ended: bool) -> np.ndarray:
    """In each of successive groups, by one who enters the first."""
    hazards = rates * widths
    alive, dying = np.exp(hazards - hazards.cumsum(axis=2)), -np.expm1(-hazards)
    if open_ended:
        dying[:, :, -1] = 1
    return alive * np.where(rates > 0, ratio(dying, rates), widths)


def _coded(table: pd.DataFrame, name: str) -> tuple[np.ndarray, pd.Index]:
    """Each row's position among the column's labels, and those labels. Blanks and words for a total are `_EVERY`."""
    if name not in table:
        return np.full(len(table), _EVERY), as_text([])
    codes, values = pd.factorize(table[name], use_na_sentinel=False)
    texts = as_text(np.asarray(values, dtype=object))
    places, labels = pd.factorize(texts.where([bool(text) and not is_total(text) for text in texts]))
    return places[codes], as_text(labels)


def _places(table: pd.DataFrame, study: Study, source: str) -> tuple[np.ndarray, np.ndarray]:
    """Each row's level, and its position among the areas or the parents. An id names an area, or else a parent."""
    level, place = np.full(len(table), WHOLE), np.zeros(len(table), dtype=int)
    for column, choices in (("parent", [PARENT]), ("id", [PARENT, AREA])):
        codes, labels = _coded(table, column)
        found = np.full((2, len(labels) + 1), _EVERY)
        for choice in choices:
            known = study.grid.regions if choice == AREA else study.parents
            at = np.append(known.get_indexer(respell(labels, known, source)), _EVERY)
            found = np.where(at >= 0, np.array([np.full_like(at, choice), at]), found)
        if len(unknown := labels[found[0, :-1] < 0]):
            parents = f"the parents are {listing(study.parents, 3)}" if len(study.parents) else "there is no --parent"
            raise InputError(
                f"the counts have no area or parent named {listing(unknown)}; the areas are "
                f"{listing(study.grid.regions, 3)}, and {parents}. Correct or remove those rows, or leave the "
                f"{column} blank for all areas."
            )
        level, place = (np.where(codes >= 0, new[codes], old) for new, old in zip(found, (level, place), strict=True))
    return level, place
