"""Dimensions, levels, ids, dates and areas that end, each on a few invented towns."""

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.common.messages import collecting
from spatiodemog.io.readers.panels import read_areas

YEARS = [2010, 2015, 2020]
TOWNS = pd.DataFrame(
    [
        *([29375, 29839, 30481], [31808, 31158, 30179], [5774, 6184, 6721]),
        *([57490, 57947, 59090], [12483, 12159, 11738], [8316, 8596, 8705]),
    ],
    ["91001", "91003", "91005", "92001", "92003", "92005"],
    YEARS,
)
STATES = TOWNS.groupby(TOWNS.index.str[:2] + "000").sum()
NATION = TOWNS.sum().to_frame("00000").T
ALL = pd.concat([NATION, STATES, TOWNS]).sort_index()


def wide(counts=TOWNS, **columns):
    return counts.rename_axis("id").reset_index().assign(**columns)


def long(name, parts):
    frames = [wide(part, **{name: label}) for label, part in parts.items()]
    return pd.concat(frames).melt(["id", name], var_name="year", value_name="value")


def same(panel, expected=TOWNS):
    assert panel.population.to_dict("index") == expected.to_dict("index")


def test_the_lowest_level_is_read_under_its_parents_and_level_chooses_another():
    panel = sd.read_panel(wide(ALL))
    same(panel)
    assert panel.parent.tolist() == ["91000"] * 3 + ["92000"] * 3
    same(sd.read_panel(wide(ALL), level="1"), STATES)
    same(sd.read_panel(wide(STATES)[["id"]], wide(ALL)), STATES)
    same(sd.read_panel(wide(ALL, level=ALL.index.isin(TOWNS.index) * 7), level="7"))
    assert len(sd.read_panel(wide(ALL), level="all")) == 9
    with pytest.raises(sd.InputError, match="no level 5"):
        sd.read_panel(wide(ALL), level="5")


def test_sums_are_found_through_rounding_and_gaps():
    assert sd.read_panel(wide(ALL.round(-2))).ids.equals(TOWNS.index)
    assert sd.read_panel(wide(ALL.mask((ALL == 6184) | (ALL == 57490)))).ids.equals(TOWNS.index)


@pytest.mark.parametrize("case", ["rounded", "some missing", "some missing by code", "block"])
def test_rough_sums_are_found_by_their_pattern(case):
    rng = np.random.default_rng(0)
    ids = [f"{county}{town:03}" for county in range(11, 41) for town in range(1, 13)]
    towns = pd.DataFrame(rng.lognormal(8, 1, (360, 1)) * rng.uniform(0.9, 1.1, (360, 3)), ids, YEARS).round() + 60
    counties = towns.groupby(towns.index.str[:2]).sum()
    towns = towns.drop(towns.index[:: 7 if "code" in case else 50]) if "missing" in case else towns
    rows = pd.concat([counties, towns])
    rows = rows if case == "block" else rows.sort_index().round(-2 * (case == "rounded"))
    names = rows.index if "code" in case else [f"Place {place}" for place in range(len(rows))]
    assert len(sd.read_panel(wide(rows, id=names))) == len(towns)


def test_a_town_that_equals_two_others_survives():
    counts = TOWNS.copy()
    counts.loc["91001"] = counts.loc["91003"] + counts.loc["91005"]
    same(sd.read_panel(wide(counts)), counts)


def test_groups_that_overlap_are_left_out_or_named():
    groups = pd.DataFrame({"Coast": TOWNS[::2].sum(), "Rich": TOWNS[:4].sum(), "World": TOWNS.sum()}).T
    same(sd.read_panel(wide(pd.concat([groups, TOWNS]))))
    groups.loc["Rich"] += 2345
    with pytest.raises(sd.InputError, match=r"the largest are 'Rich'.*--where"):
        sd.read_panel(wide(pd.concat([groups, TOWNS])))


def test_blocks_under_headings_with_subtotals(write):
    def line(name, counts):
        return ",".join([name, *map(str, counts)])

    lines = ["COUNTY/CITY,4/1/2010,1/1/2015,1/1/2020", "Alpine,,,", "County Total,1175,1162,1146"]
    for name, (one, two, rest) in {"North": TOWNS[:3].to_numpy(), "South": TOWNS[3:].to_numpy()}.items():
        lines += [f"{name},,,", line(f"{name}wick", one), line(f"{name}holt", two), line("Balance", rest)]
        lines += [line("Incorporated", one + two), line("County Total", one + two + rest)]
    panel = sd.read_panel(write("\n".join(lines)))
    assert panel.base.sum() == TOWNS[2020].sum() + 1146
    assert (panel.parent["Balance, South"], panel.dates) == ("South", {2010: 2010.25, 2015: 2015, 2020: 2020})


def test_a_stray_blank_is_no_indent(write):
    same(sd.read_panel(write(wide().to_csv(index=False).replace("91005", "  91005").replace("92005", " 92005"))))


def test_a_part_that_is_singled_out_is_not_counted_twice():
    table = wide(name=list("ABCDEF"))
    table.loc[0.5] = ["x", 900, 950, 990, "of which: centre"]
    same(sd.read_panel(table.sort_index()))


@pytest.mark.parametrize(
    ("name", "labels"),
    [("Sexo", ("Total", "Hombres", "Mujeres")), ("k", (None, "men", "women")), ("g", ("9", "1", "2"))],
)
@pytest.mark.parametrize("sum_parts", [False, True])
def test_each_person_once_whatever_the_dimension(name, labels, sum_parts):
    parts = dict(zip(labels, [TOWNS, TOWNS // 3, TOWNS - TOWNS // 3], strict=True))
    same(sd.read_panel(long(name, {label: part for label, part in parts.items() if label}), sum_parts=sum_parts))


def test_an_unknown_dimension_is_asked_about_and_where_settles_it():
    table = long("variable", {"births": TOWNS // 90, "stock": TOWNS})
    with pytest.raises(sd.InputError, match=r"'births', 'stock'.*--where") as caught:
        sd.read_panel(table, sum_parts=True)
    assert "--sum-parts" not in str(caught.value)
    same(sd.read_panel(table, where={"Variable": "STOCK"}))
    same(sd.read_panel(table, count_column="births"), TOWNS // 90)
    same(sd.read_panel(long("t", {"a": TOWNS - 9, "b": TOWNS * 0 + 9, "c": TOWNS // 7}), where=["t=a", "t=b"]))
    for where, message in (("variable=x", "never 'x'"), ("sex=T", "no column 'sex'"), ("stock", "Write it like")):
        with pytest.raises(sd.InputError, match=message):
            sd.read_panel(table, where=where)


def test_ages_reach_the_panel_though_their_groups_change():
    table = long("age", {"0-14": TOWNS - 700, "15+": TOWNS * 0 + 700, "15-64": TOWNS * 0 + 500, "65+": TOWNS * 0 + 200})
    panel = sd.read_panel(table[(table["year"] > 2010) | table["age"].isin(["0-14", "15+"])])
    same(panel)
    assert panel.ages.loc["91005"].to_dict("index") == {
        0: {2010: 5074, 2015: 5484, 2020: 6021},
        15: dict.fromkeys(YEARS, 700),
    }
    with pytest.raises(sd.InputError, match="a row for each 'age'"):
        sd.read_panel(table[table["age"].isin(["15-64", "65+"])])


@pytest.mark.parametrize("none", [np.nan, 0])
def test_merged_towns_are_not_forecast_beside_their_successor(none):
    counts = TOWNS.astype(float)
    counts.loc["93001"] = [none, none, 30481 + 30179]
    counts.loc[["91001", "91003"], 2020] = none
    with pytest.warns(sd.InputWarning, match=r"2 areas \(91001, 91003\) stop.*harmonize"):
        panel = sd.read_panel(wide(counts))
    assert (panel.base.sum(), panel.filled.loc["93001", 2010]) == (TOWNS[2020].sum(), 60660)
    assert len(sd.read_panel(wide(counts), launch=2015, stopped="ended")) == 6 + (none == 0)
    assert len(sd.read_panel(wide(counts), stopped="gap")) == 7


def test_a_gap_is_filled_unless_the_totals_show_an_ending():
    with pytest.warns(sd.InputWarning, match="taken for a gap"):
        assert sd.read_panel(wide(TOWNS.mask(TOWNS == 30179))).base["91003"] == 31158
    assert "91003" in sd.read_panel(wide(ALL.mask(ALL == 30179))).ids
    less = ALL.mask(ALL == 30179)
    less.loc[["00000", "91000"], 2020] -= 30179
    assert "91003" not in sd.read_panel(wide(less)).ids


@pytest.mark.parametrize(
    ("names", "years", "last"),
    [
        (["Q3 2019", "Q4 2019", "Q1 2020"], (2019.5, 2019.75, 2020), 2020),
        (["2010-11", "2011-12", "2012-13"], (2010, 2011, 2012), None),
        (["2010-11", "2010-12", "2011-01"], (2010.8333, 2010.9167, 2011), 2011),
        (["PTOT2010", "PTOT2015", "PMUN2020"], tuple(YEARS), None),
        (["väki 1.7.2010", "väki 1.7.2015 1)", "väki 1.7.2020²"], tuple(YEARS), 2020.5),
    ],
)
def test_dated_columns(names, years, last):
    panel = sd.read_panel(wide(TOWNS.set_axis(names, axis=1)))
    assert (panel.years, panel.dates.get(years[-1]), panel.base.sum()) == (years, last, TOWNS[2020].sum())


def test_counts_among_other_series():
    sexes = [TOWNS.add_prefix("T_"), (TOWNS // 2).add_prefix("M_"), (TOWNS - TOWNS // 2).add_prefix("F_")]
    same(sd.read_panel(wide(pd.concat(sexes, axis=1))))
    both = wide(TOWNS.add_prefix("pop").join((TOWNS // 3).add_prefix("housing")))
    same(sd.read_panel(both, count_column="housing"), TOWNS // 3)
    same(sd.read_panel(wide((TOWNS / 1000).add_suffix(" (thousands)"))))
    with pytest.warns(sd.InputWarning, match="stand2025 might carry the counts on"):
        assert sd.read_panel(wide(stand2025=TOWNS[2020].to_numpy() + 50)).years == tuple(YEARS)


def test_a_file_or_a_sheet_for_each_year(write, tmp_path):
    tables = {year: wide(TOWNS[[year]].set_axis(["POP"], axis=1)) for year in YEARS}
    first, *others = (write(table.to_csv(index=False), f"towns_{year}.csv") for year, table in tables.items())
    same(sd.read_panel(first, others))
    with pd.ExcelWriter(tmp_path / "towns.xlsx") as book:
        for year, table in tables.items():
            table.to_excel(book, sheet_name=str(year), index=False)
    same(sd.read_panel(tmp_path / "towns.xlsx"))
    others[-1].write_text(others[-1].read_text().replace("92001", "92002"))
    with pytest.raises(sd.InputError, match=r"Unmatched ids.*harmonize"):
        sd.read_panel(first, others)


def test_ids_in_parts_with_names_or_with_decimals(write):
    parts = wide(state=TOWNS.index.str[:2], county=[1, 3, 5] * 2).drop(columns="id")
    same(sd.read_panel(parts))
    same(sd.read_panel(parts, id="state+county"))
    same(sd.read_panel(wide(id=TOWNS.index + ".0")))
    same(sd.read_panel(write(TOWNS.T.rename_axis("Year").to_csv())))
    named = wide(id=TOWNS.index + " Town", parent=["Dane", "DANE", "Dane", "Iron", "I ron", "Iron"])
    panel = sd.read_panel(named.rename(columns={"id": "municipio"}))
    assert (panel.names["91001"], sorted(set(panel.parent))) == ("Town", ["Dane", "Iron"])


def test_text_and_categories_are_groups_and_a_plain_table_needs_no_id():
    table = wide(kind=list("aabbcc"), band=pd.Categorical([1, 2, 3] * 2), **{"Area (sq km)": 7})
    panel = sd.read_panel(table)
    assert (list(panel.groups), panel.covariate("km2", 2020).tolist()) == (["kind", "band"], [7] * 6)
    plain = read_areas(pd.DataFrame({"crime": [3.5, 1.0], "pop2010": [5, 7]}))
    assert (plain.years, plain.ids.tolist(), list(plain.covariates)) == ((), ["0", "1"], ["crime", "pop2010"])


def test_control_totals_go_through_the_same_steps():
    table = long("variant", {"Medium": STATES, "High": STATES + 99}).rename(columns={"id": "region"})
    with pytest.raises(sd.InputError, match="'Medium', 'High'"):
        sd.read_totals(table)
    assert sd.read_totals(table, where="variant=medium").to_dict() == STATES.to_dict()


def test_every_real_panel_survives_unchanged(real_data):
    if not (files := sorted(real_data.glob("panels/*/population.parquet"))):
        pytest.skip("needs panels/ in SPATIODEMOG_DATA")
    for file in files:
        expected = pd.read_parquet(file).pivot(index="id", columns="year", values="population")
        with collecting() as notes:
            panel = sd.read_panel(pd.read_parquet(file.with_name("areas.parquet")).join(expected, on="id"))
        assert (panel.population.loc[expected.index].to_numpy() == expected.to_numpy()).all()
        assert not [text for text in notes() if "left out" in text]
