"""From a table's observations to the long table by age that the cohort methods take."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...areas.panel import as_year, chosen_years, years_until
from ...cohorts import cells
from ...cohorts.groups import age_key
from ...common.ages import FEMALE, MALE, is_total, is_unknown, sex_of, span
from ...common.ids import as_text
from ...common.messages import InputError, counted, listing, note
from ..tables.age_columns import melted
from ..tables.dimensions.ages import age_groups, ages_of
from ..tables.frames import column, named
from ..tables.keys import readings
from ..tables.observations import Observations, in_use
from ..tables.options import Options
from ..tables.words import GRADE, says
from .observing import Purpose, gathered, prepared, settled

KEPT = ("sex", "age")

_COUNTS = ("population", "pop", "count", "enrolment", "enrollment")
_AGES = ("age", "grade", "age_group", "agegroup", "age group")
_PLAIN_AGE = re.compile(r"(?i)(?!.*\d_\d)(?:[\d<kp-]|age|grade|under|year).*")
_FEWEST_AGES_OF_A_SUM = 6
_FIVE_YEAR_GROUPS = range(14, 23)


def observed_by_age(frame: pd.DataFrame, options: Options, what: str, purpose: Purpose) -> Observations:
    """The observations of a tidy frame, with its sexes and ages kept apart, be they in its rows or its columns."""
    for option, name in (("--age-column", options.age_column), ("--sex-column", options.sex_column)):
        if name is not None:
            column(frame, name, what, option)
    if options.age_column is None and len(ages := [name for name in _AGES if name in frame]) > 1:
        raise InputError(f"{what}: which of {listing(ages)} holds the age? Name it with --age-column.")
    frame = prepared(frame, options, what, purpose.known)
    has_counts = any(named(frame, name) for name in ([options.count_column] if options.count_column else _COUNTS))
    if not (has_counts and (options.age_column or any(name in frame for name in _AGES))):
        rows = melted(frame, what, options.count_column)
        frame, options = rows, options if rows is frame else replace(options, count_column=None)
    purpose = replace(purpose, keep=KEPT)
    return settled(gathered(frame, options, what, purpose), options, purpose)


def long_table(found: Observations) -> pd.DataFrame:
    """``id``, ``year``, ``population`` and any ``sex`` and ``age`` or ``grade``, with everyone in one known group."""
    rows = found.rows.drop(columns="flag").rename(columns={"value": "population"})
    if "age" in rows:
        _require_oldest(rows["age"].cat.categories, _spellings(found, "age"), found.what)
    for role in found.dimensions:
        rows = _without_sum(rows, role, found.what)
    is_grade = "age" in rows and says(found.dimensions["age"], GRADE)
    for role in list(found.dimensions):
        spellings = _spellings(found, role)
        rows = _without_unknown(rows, role, spellings, is_grade, found.what)
        labels = list(rows[role].cat.categories[in_use(rows[role].cat.codes.to_numpy())[1]])
        if len(labels) == 1 and any(map(is_total, spellings[labels[0]])):
            rows = rows.drop(columns=role)
        elif len(labels) == 1 and role == "sex" and (sums := [each for each in spellings if is_total(each)]):
            name = found.dimensions[role]
            raise InputError(
                f"{found.what}: the sex {sums[0]!r} looks like a sum of the others, but only {labels[0]!r} is given. "
                f'Choose with --where "{name}={sums[0]}" or --where "{name}={labels[0]}".'
            )
        else:
            if role == "age" and not is_grade:
                _note_codes(labels, found.what)
            plain = _plain_ages(found, labels, spellings) if role == "age" else _plain_sexes(labels, spellings)
            rows[role] = rows[role].map(plain)
    return rows.rename(columns={"age": "grade"}) if is_grade else rows


def _note_codes(labels: list[str], what: str) -> None:
    if len(labels) in _FIVE_YEAR_GROUPS and set(labels) == {str(code + 1) for code in range(len(labels))}:
        note(f"{what}: 1 to {len(labels)} are read as single ages. If they are codes, write 0-4, 5-9 and so on.")


def _spellings(found: Observations, role: str) -> dict[str, list[str]]:
    if role == "age":
        ages = ages_of(found)
        return dict(zip(ages.labels, ages.spellings, strict=True))
    return {label: readings(label) for label in found.labels(found.dimensions[role])[1]}


def _require_oldest(read: pd.Index, spellings: dict[str, list[str]], what: str) -> None:
    """Refuse a table whose oldest groups are blank throughout, as the last one read would be taken to hold them."""
    spans = {label: ends for label, each in spellings.items() if (ends := next(filter(None, map(span, each)), None))}
    reach = max((max(first, last or 0) for label, (first, last) in spans.items() if label in read), default=math.inf)
    if blank := [label for label, (first, _) in spans.items() if first > reach]:
        raise InputError(f"{what}: the count is missing in every row of the age {listing(blank)}. Fill it in.")


def _without_sum(rows: pd.DataFrame, role: str, what: str) -> pd.DataFrame:
    """Without a sex or an age that only its numbers show to be the total, such as the codes 0 and 999."""
    sums = rows.groupby(role, observed=True)["population"].sum()
    if len(sums) < (3 if role == "sex" else _FEWEST_AGES_OF_A_SUM) or not sums.max() > 0:
        return rows
    if sex_of(label := sums.idxmax()) or not math.isclose(2 * sums.max(), sums.sum(), rel_tol=0.002):
        return rows
    note(f"{what}: left out the {role} {label!r}, which is the sum of the others.")
    return rows[rows[role] != label]


def _without_unknown(
    rows: pd.DataFrame, role: str, spellings: dict[str, list[str]], is_grade: bool, what: str
) -> pd.DataFrame:
    """People of unknown age or sex are shared out among the others of their area. Pupils without a grade are not."""
    unknown = rows[role].isin([label for label, each in spellings.items() if any(map(is_unknown, each))])
    known, people = rows[~unknown], rows["population"][unknown].sum()
    if people and is_grade:
        note(f"{what}: left out the pupils without a grade, {people:,.0f} over all years.")
    elif people:
        note(f"{what}: those of unknown {role}, {people:,.0f} over all years, are shared out in proportion.")
        keys = [name for name in rows if name not in (role, "population")]
        whole, part = (each.groupby(keys, observed=True)["population"].transform("sum") for each in (rows, known))
        known = known.assign(population=known["population"] * (whole[known.index] / part).where(part > 0, 1))
    return known


def _plain_ages(found: Observations, labels: list[str], spellings: dict[str, list[str]]) -> dict[str, str]:
    """The file's own labels if they are plain and exact, and otherwise ``5-9`` and ``85+``."""
    ages = ages_of(found)
    spans = {ages.labels[place]: ends for own in age_groups(ages, found) for place, ends in (own or {}).items()}
    own = {label: span(label) for label in labels}
    if not set(labels) <= spans.keys():
        return {label: next(filter(span, spellings[label]), label) for label in labels}
    if all(ends and _PLAIN_AGE.fullmatch(label) and ends[1] in (None, spans[label][1]) for label, ends in own.items()):
        return {label: label for label in labels}
    bare = {label for label in labels if all(each[1] is None for each in filter(None, map(span, spellings[label])))}
    return {label: _written(spans[label][0], None if label in bare else spans[label][1]) for label in labels}


def _written(first: int, last: float | None) -> str:
    return f"{first}" if last in (None, first) else f"{first}+" if last == math.inf else f"{first}-{last}"


def _plain_sexes(labels: list[str], spellings: dict[str, list[str]]) -> dict[str, str]:
    if {label.upper() for label in labels} == {"H", "M"}:  # hombres and mujeres, homens and mulheres
        return {label: MALE if label.upper() == "H" else FEMALE for label in labels}
    return {label: next(filter(sex_of, spellings[label]), label) for label in labels}


def chosen_dates(long: pd.DataFrame, years: Iterable[float] | None, launch: float | None) -> pd.DataFrame:
    dates = [as_year(year) for year in sorted(long["year"].unique())]
    dates = dates if years is None else chosen_years(dates, years)
    return long[long["year"].isin(dates if launch is None else years_until(dates, launch, 1))]


def counted_areas(long: pd.DataFrame, drop: bool) -> tuple[pd.DataFrame, pd.Index]:
    """Without the years that are blank throughout and the areas whose counts stop; and the ids of those areas.

    An area that is blank at other dates would distort its neighbours' ratios, and is left out only with `drop`.
    """
    if not long["population"].hasnans:
        return long, pd.Index([], dtype=str)
    counts = long.groupby(["id", "year"], observed=True)["population"].count().unstack()
    if len(empty := counts.columns[counts.sum() == 0]) and len(empty) < counts.shape[1]:
        note(f"There is no count at all for {listing(map(as_year, empty))}, which is left out.")
        long, counts = long[~long["year"].isin(empty)], counts.drop(columns=empty)
    ended, blank = counts.index[counts.iloc[:, -1] == 0], counts.index[(counts == 0).any(axis=1)]
    if drop:
        blank = pd.Index(long["id"][long["population"].isna()].unique())
    elif len(gaps := blank.difference(ended)):
        raise InputError(
            f"The counts of {counted(gaps)} are blank in some years. Leave those areas out with --drop-unmatched, "
            "choose the years with --years, or put all years on one set of areas with `spatiodemog harmonize`."
        )
    if len(blank) == len(counts):
        raise InputError("Every area has blank counts. Fill them in, or name another column with --count-column.")
    if len(blank):
        note(
            f"Left out {counted(blank)} whose counts are blank{'' if drop else ' at the launch'}. Any area that took "
            "them in seems to have grown, until `spatiodemog harmonize` has put all years on one set of areas."
        )
    return long[~long["id"].isin(blank)], pd.Index(list(blank), dtype=str)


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
