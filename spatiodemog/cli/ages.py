"""The options of tables by age, which ``cohort`` and ``backtest`` share, and what they read."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from cyclopts import Group, Parameter

from ..common.messages import InputError, note, quietly
from .options import Files, Reading, Tables

if TYPE_CHECKING:
    import pandas as pd

    from ..cohorts.panel import CohortPanel
    from ..cohorts.protocols import Model


@Parameter(name="*", group=Group("The table of ages or grades", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class AgeTable:
    age_column: str | None = None
    """The column of ages or grades, if it is not called age or grade."""
    sex_column: str | None = None
    """The column of sexes, if it is not called sex."""
    records: bool = False
    """Each row is one person, to be placed in an area by lon and lat, a point, or an id."""
    ages: str | None = None
    """The groups to use, youngest first: K,1,2 or K:5. All by default."""
    last_group: Literal["open", "closed"] | None = None
    """Whether the last group holds everyone older, where its label does not say."""
    age_width: int | None = None
    """Gather ages into groups of this many years."""
    oldest: int | None = None
    """Gather ages from this one up into an open group."""
    group_quarters: Path | None = None
    """People in prisons, colleges and barracks, who do not age: rows of id, population, and any of age, sex, year."""


AGE_TABLE = AgeTable()

_NO_PLACE = (
    r"(age|area|sex|grade|pop|population|count|table|data|dataset|input|file|shape|boundarie|boundary|map|layer|panel|"
    r"people|pupil|enroll?ment|record|estimate|census|download|tmp|temp|test|raw|clean|final|long|wide|start|and|by)s?|\d{4}|"
)
_KINDS = r"(school|town|block|tract|district|region|state|place|ward|zone|commune)s?|(count|cit|municipalit)(y|ies)"


def load_cohorts(source: str, ages: AgeTable, reading: Tables, label: str | None = None) -> CohortPanel:
    """The counts by age that INPUT and --table hold, with a line on what was read."""
    panel = _read(source, ages, reading)
    label, files = getattr(reading, "label", label), [Path(source), *(reading.table or [])]
    panel.label = panel.label or _place(panel, files) if label is None else label
    print(panel, end="\n\n")
    return panel


def wants_ages(source: str, methods: list[str], ages: AgeTable, reading: Reading) -> bool:
    """Whether a backtest is by age: an option or a method says so, or the table is and no method is of totals."""
    from ..io.readers.cohorts import is_by_age
    from ..models.cohort_methods import NAMES

    named = {name.lower() for name in methods}
    if ages != AGE_TABLE or named & (set(NAMES) - {"auto", "no-change"}):
        return True
    # Rows that are added up, or chosen by age, are meant as totals.
    chosen = any(re.match(r"\s*(age|grade)", clause.lower()) for clause in reading.where or [])
    if named - set(NAMES) or reading.sum_parts or chosen:
        return False
    if not is_by_age(source, reading.table, encoding=reading.encoding, sheet=reading.sheet, layer=reading.layer):
        return False
    try:
        with quietly():
            counts = _read(source, ages, reading).counts
    except InputError as error:
        note(f"Only the totals are tested, as the ages cannot be. {error}")
        return False
    return bool((counts.any(axis=2).sum(axis=2) > 1).any())  # one age for each area and year is a covariate


def tested_models(methods: list[str], panel: CohortPanel, ages: AgeTable, reading: Files) -> dict[str, Model]:
    """The methods to backtest, by title. With group quarters, each but no change holds them apart."""
    from ..cohorts.quarters import GroupQuarters
    from ..models.cohort_methods import USUAL, cohort_model

    models = {name.lower(): cohort_model(name) for name in methods or USUAL}
    if ages.group_quarters is None:
        return models
    table = load_by_age(ages.group_quarters, "population", panel, reading)
    return {name: model if name == "no-change" else GroupQuarters(model, table) for name, model in models.items()}


def load_by_age(path: Path, value: str, panel: CohortPanel, reading: Files) -> pd.DataFrame:
    """A table of group quarters or of headship rates."""
    from ..io.readers.cohort_tables import read_age_values

    parent = None if panel.totals.parent is None else str(panel.totals.parent.name)
    id = reading.table_id or reading.id
    return read_age_values(path, value, id, parent, encoding=reading.encoding, decimal=reading.decimal)


def _read(source: str, ages: AgeTable, reading: Tables) -> CohortPanel:
    from ..io.readers.cohorts import read_cohorts
    from .inputs import reading_settings, source_named

    options = reading_settings(reading) | asdict(ages)
    options["open_ended"] = {"open": True, "closed": False}.get(options.pop("last_group"))
    del options["group_quarters"]
    if options.pop("stopped", None):
        raise InputError("A table by age has no use for --stopped. Leave it out.")
    return read_cohorts(source_named(source), **options)


def _place(panel: CohortPanel, files: list[Path]) -> str:
    """The place that the names of the files, or of their folder, stand for; or else the only area.

    >>> _place(None, [Path("data/upper_austria/areas.shp"), Path("ages_2020.csv")])
    'Upper Austria'
    """
    for name in [*(file.name.split(".")[0] for file in files), files[0].parent.name]:
        words = [word for word in re.split(r"[\s_-]+", name) if not re.fullmatch(_NO_PLACE, word.lower())]
        # A name with a code in it, such as cc-est2019, is the publisher's.
        if all(map(str.isalpha, words)) and any(
            len(word) > 2 and not re.fullmatch(_KINDS, word.lower()) for word in words
        ):
            return " ".join(word.title() if re.search("[aeiou]", word) else word.upper() for word in words)
    names = panel.totals.names
    return names.iloc[0] if names is not None and len(names) == 1 else ""
