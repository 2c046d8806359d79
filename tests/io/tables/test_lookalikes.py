"""Columns and rows that look like the counts, the dates or the areas, and are not. The towns are simulated."""

import warnings
from datetime import date

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.cohorts import read_cohorts

YEARS = [2000, 2010, 2020]
RANDOM = np.random.default_rng(3)
NAMES = [f"{start}{end}" for start in ("Ash", "Elm", "Oak") for end in ("by", "ford", "ton", "wick")]
MEN, WOMEN = (
    np.round(RANDOM.lognormal(8, 0.4, (12, 1)) * RANDOM.uniform(0.9, 1.1, (2, 12, 3))).astype(int).reshape(2, -1)
)
PEOPLE = MEN + WOMEN
TRUTH = pd.DataFrame(PEOPLE.reshape(12, 3), NAMES, YEARS)
COUNTY = np.repeat([11, 12, 13], 12)


def long(**columns):
    return pd.DataFrame({"town": np.repeat(NAMES, 3), "year": YEARS * 12, **columns})


def wide(**runs):
    columns = {
        f"{stem}_{year}": values.reshape(12, 3)[:, place]
        for stem, values in runs.items()
        for place, year in enumerate(YEARS)
    }
    return pd.DataFrame({"town": NAMES, **columns})


def by(name, parts, **columns):
    return pd.concat(long(**{name: label}, **columns, value=values) for label, values in parts.items())


def read(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        panel = sd.read_panel(source, **options)
    return panel.population, " ".join(str(each.message) for each in caught)


OF_COUNTY = long(people=PEOPLE).groupby([COUNTY, "year"])["people"].transform("sum")

READ_RIGHT = {
    "the sexes, long": long(pop_m=MEN, pop_f=WOMEN),
    "the sexes, wide": wide(pop_m=MEN, pop_f=WOMEN),
    "the sexes and persons": long(tot_f=WOMEN, tot_m=MEN, tot_p=PEOPLE),
    "the sexes in an unknown language": long(toplam=PEOPLE, erkek=MEN, kadin=WOMEN),
    "one group and all": long(pop_as=MEN // 9, pop_all=PEOPLE),
    "one group and all, wide": wide(pop_as=MEN // 9, pop_all=PEOPLE),
    "a county's code": long(county=COUNTY, bewohner=PEOPLE),
    "a code under any name": long(quarsort=np.repeat(np.arange(12) * 7, 3), bewohner=PEOPLE),
    "an index": long(index=np.arange(36), bewohner=PEOPLE),
    "the rows' numbers": long(n=np.arange(36) + 1, bewohner=PEOPLE),
    "the year of the census": long(censusyear=YEARS * 12, value=PEOPLE).rename(columns={"year": "tlist(a1)"}),
    "a flag named census": long(census="yes", inhabitants=PEOPLE),
    "an index named base": long(base=100 * PEOPLE / np.repeat(PEOPLE[::3], 3), value=PEOPLE),
    "the county's people beside the town's": long(total=OF_COUNTY, town_population=PEOPLE),
    "the area's people beside each sex": by("sex", {"Male": MEN, "Female": WOMEN}, population=PEOPLE),
    "ages cut by R": by("age", {"[0,40)": MEN, "[40,Inf)": WOMEN}),
    "millions": long(rank=np.repeat(np.arange(12), 3), population_millions=PEOPLE / 1e6),
    "a day of loading": long(load_date=[f"2023-0{1 + row % 9}-15" for row in range(36)], population=PEOPLE),
    "a day of another year": long(date=[f"2023-0{1 + row % 9}-15" for row in range(36)], population=PEOPLE),
    "a year of publication": long(pub_year=np.array(YEARS * 12) + 2, ref_year=YEARS * 12, pop=PEOPLE).drop(
        columns="year"
    ),
    "countries of birth": by(
        "country of birth", {f"Land {a}{b}": PEOPLE // 16 for a in "ABCD" for b in "abcd"} | {"Total": PEOPLE}
    ),
    "town and country": by("area", {"Urban": MEN, "Rural": WOMEN}),
    "town, country and total": by("area", {"Cabecera": MEN, "Rural disperso": WOMEN, "Total": PEOPLE}),
    "a ratio among the sexes": by("sex", {"Male": MEN, "Female": WOMEN, "Sex ratio": 98}),
    "all categories": by("tenure", {"All categories: Tenure": PEOPLE, "Owned": MEN}),
    "a footnote": by("description", {"Income": 41 * PEOPLE, "Population (persons) 1/": PEOPLE}),
    "a count beside each disease": by("disease", {"Measles": 3, "Mumps": 5}, population=PEOPLE),
    "totals over the years": pd.concat(
        [long(pop=PEOPLE), pd.DataFrame({"town": NAMES, "year": "Total", "pop": TRUTH.sum(axis=1)})]
    ),
    "statistics": pd.concat([TRUTH, TRUTH.mean().to_frame("Average").T, pd.DataFrame(2.5, ["% change"], YEARS)])
    .rename_axis("town")
    .reset_index(),
}


@pytest.mark.parametrize("name", READ_RIGHT)
def test_the_people_are_read(name):
    assert read(READ_RIGHT[name])[0].to_dict("index") == TRUTH.to_dict("index")


@pytest.mark.parametrize("numbers", ["1,2,3,4", "A,1,2,3", "(1),(2),(3),(4)"])
def test_a_row_that_numbers_the_columns_is_no_area(write, numbers):
    header, body = TRUTH.rename_axis("town").to_csv().split("\n", 1)
    counts, said = read(write(f"{header}\n{numbers}\n{body}"))
    assert counts.to_dict("index") == TRUTH.to_dict("index")
    assert "row 2 numbers the columns" in said


def test_a_small_area_that_counts_up_stays(write):
    assert len(read(write("town,2000,2010,2020\nA,1,2,3\nB,7,9,8\nC,12,11,15\n"))[0]) == 3


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (long(count=PEOPLE // 3, bewohner=PEOPLE), "though 'bewohner' is larger"),
        (wide(total=PEOPLE // 3, bewohner=PEOPLE), "give --count-column 'bewohner'"),
        (long(pop_de=MEN, gesamt=PEOPLE), "though 'gesamt' is larger"),
        (long(total=OF_COUNTY), "may be those of their parent"),
        (long(sex="Males", value=MEN), "'sex' is 'Males' in every row"),
        (long(age="15-64", value=MEN), "'age' is '15-64' in every row"),
        (long(population=(PEOPLE / 1000).round(1)), "look like thousands or millions"),
        (long(population=PEOPLE).replace({"year": {2020: date.today().year + 5}}), "lie in the future"),
        (long(date=np.array(YEARS * 12) + 3, population=PEOPLE), "'year' holds the dates, and not 'date'"),
    ],
)
def test_a_doubt_is_spoken(table, expected):
    assert expected in read(table)[1]


@pytest.mark.parametrize("table", [long(value=PEOPLE, males=MEN, sex="Total"), wide(pop=PEOPLE, sales=9 * PEOPLE)])
def test_a_plain_table_raises_no_doubt(table):
    assert read(table, id="town")[1] == ""


def test_a_total_of_something_else_is_not_taken():
    with pytest.raises(sd.InputError, match="'Nacidos total', 'Empadronados'"):
        read(by("tema", {"Nacidos total": PEOPLE // 90, "Empadronados": PEOPLE}))


def test_columns_that_pandas_renamed_are_not_dates(write):
    both = pd.concat([TRUTH, TRUTH // 2], axis=1).rename_axis("town")
    with pytest.raises(sd.InputError, match=r"2000\.1, 2010\.1, 2020\.1 seem to be further columns"):
        read(pd.read_csv(write(both.to_csv())))


def test_the_advice_on_sexes_under_each_town_works():
    blocks = [
        TRUTH,
        *(pd.DataFrame(each.reshape(12, 3), [sex] * 12, YEARS) for sex, each in (("Males", MEN), ("Females", WOMEN))),
    ]
    table = pd.concat(blocks).rename_axis("town").reset_index().iloc[np.arange(36).reshape(3, 12).T.ravel()]
    with pytest.raises(sd.InputError, match='--where "town!=Males" --where "town!=Females"'):
        read(table)
    assert read(table, where=["town!=Males", "town!=Females"])[0].to_dict("index") == TRUTH.to_dict("index")


def test_two_digits_are_a_year_where_no_age_group_could_be_so_large():
    table = pd.DataFrame({"id": NAMES, "total_pop_10": TRUTH[2010], "total_pop_15": TRUTH[2010] + 30})
    assert list(read(table)[0]) == [2010, 2015]
    with pytest.raises(sd.InputError, match="at least two years"):
        read(table.assign(total_pop_15=TRUTH[2010] * 4 // 5))


def test_the_id_is_a_column_without_blanks_and_a_repeated_name_takes_its_county():
    codes = {"iso_2": [None, *(f"A{letter}" for letter in "BCDEFGHIJKL")], "iso_3": [f"AA{c}" for c in "ABCDEFGHIJKL"]}
    assert read(wide(pop=PEOPLE).assign(**codes))[0].index[0] == "AAA"
    towns = wide(pop=PEOPLE).replace({"town": {"Oakby": "Ashby"}}).rename(columns={"town": "name"})
    towns = towns.assign(
        website=[None, None, None, *(f"www.{name}.example" for name in NAMES[3:])],
        division=[name[:3] for name in NAMES],
    )
    assert {"Ashby, Ash", "Ashby, Oak"} < set(read(towns)[0].index)


def test_eurostats_open_class_follows_the_last_age():
    panel = read_cohorts(by("age", {"Y_LT1": MEN // 9, "Y1": MEN // 8, "Y2": MEN // 7, "Y_OPEN": WOMEN}))
    assert "ages 0 to 3+" in repr(panel)
    assert panel.totals.population.sum().sum() == (MEN // 9 + MEN // 8 + MEN // 7 + WOMEN).sum()


def test_ages_that_may_be_codes_raise_a_note():
    with pytest.warns(sd.InputWarning, match="1 to 18 are read as single ages"):
        read_cohorts(by("age", {code: PEOPLE // (10 + code) for code in range(1, 19)}))


def test_a_table_of_one_area_needs_no_id():
    assert read(pd.DataFrame({"year": YEARS, "population": [50, 60, 75]}))[0].to_numpy().tolist() == [[50, 60, 75]]


def test_a_blank_column_of_counts_by_age_is_named():
    with pytest.raises(sd.InputError, match="Every area has blank counts"):
        read_cohorts(by("age", {"0-39": MEN, "40+": WOMEN}).assign(value=np.nan), count_column="value")
