"""The official method against a worked example, computed area by area with the standard library alone."""

from statistics import mean, stdev

import pandas as pd
import pytest

import spatiodemog as sd

# Invented places: county, municipality, and the counts of 1990, 2000, 2010 and 2013.
PLACES = {
    "city-n": ("north", "city", [9000, 10200, 11500, 11700]),
    "boom": ("north", "", [200, 900, 2400, 2900]),
    "town": ("north", "", [3000, 2700, 1800, 1790]),
    "prison": ("north", "", [800, 810, 1830, 1835]),
    "lake": ("north", "", [500, 520, 530, 531]),
    "hill": ("north", "", [640, 700, 650, 655]),
    "city-s": ("south", "city", [100, 150, 210, 220]),
    "mine": ("south", "", [900, 500, 200, 160]),
}
EVENTS = pd.DataFrame(
    [
        ["annexation", "1995", "town", "city-n", 350],
        ["annexation", "2010-06-15", "town", "city-n", 20],
        ["group quarters", "2004", "", "prison", 1000],
        ["miscount", "2000", "hill", "lake", 45],
        ["partial incorporation", "2003", "town", "boom", 800],
        ["annexation", "2014", "town", "city-n", 500],
    ],
    columns=["kind", "date", "from", "to", "people"],
)
ADJUSTED = {
    "city-n": [9370, 10220, 11520],
    "boom": [1000, 1700, 2400],
    "town": [1830, 1880, 1780],
    "prison": [1800, 1810, 1830],
    "lake": [500, 565, 530],
    "hill": [640, 655, 650],
}
COUNTIES = pd.DataFrame({2015: [19600, 370], 2020: [20500, 360], 2025: [21000, 355]}, index=["north", "south"])


def by_hand():
    launch = {id: counts[-1] for id, (_, _, counts) in PLACES.items()}
    g = {
        id: mean(
            (launch[id] - old) / span for old, span in zip(ADJUSTED.get(id, counts), (22.75, 12.75, 2.75), strict=False)
        )
        for id, (_, _, counts) in PLACES.items()
    }
    rows = {}
    for county in COUNTIES.index:
        ids = [id for id, place in PLACES.items() if place[0] == county]
        rates = [g[id] / launch[id] for id in ids]
        low, high = mean(rates) - 1.5 * stdev(rates), mean(rates) + 1.5 * stdev(rates)
        tempered = {id: min(max(g[id] / launch[id], low), high) * launch[id] for id in ids}
        floored = {id: tempered[id] if launch[id] + 80 * tempered[id] >= 0 else -launch[id] / 80 for id in ids}
        for id in ids:
            rows[id] = {"g_adjusted": g[id], "g_tempered": tempered[id], "g_floored": floored[id]}
        for year, span in ((2015, 2.25), (2020, 7.25), (2025, 12.25)):
            raw = {id: launch[id] + span * floored[id] for id in ids}
            for id in ids:
                rows[id][f"before_{year}"] = raw[id]
                rows[id][f"after_{year}"] = raw[id] * COUNTIES.loc[county, year] / sum(raw.values())
    return pd.DataFrame(rows).T.sort_index()


@pytest.fixture
def table():
    rows = [[id, county, city, *counts] for id, (county, city, counts) in PLACES.items()]
    header = ["id", "county", "municipality", "1990 Census", "2000 Census", "2010 Census", "Final 1/1/2013 Estimate"]
    return pd.DataFrame(rows, columns=header)


@pytest.fixture
def panel(table):
    frame = table.set_index("id")
    counts = frame.iloc[:, 2:].set_axis([1990, 2000, 2010, 2013], axis=1)
    return sd.Panel(counts, parent=frame["county"], groups=frame[["municipality"]])


def test_the_worked_example(panel):
    with pytest.warns(sd.InputWarning, match=r"after the launch, in 1 row \(6\)"):
        fit = sd.WisconsinOfficial(base_adjustments=EVENTS).fit(panel)
    forecast = fit.forecast(2025).control(COUNTIES)
    audit, expected = fit.audit(forecast), by_hand()
    assert audit[expected.columns].to_numpy() == pytest.approx(expected.to_numpy())
    for before, after, changed in (("g_adjusted", "g_tempered", "boom"), ("g_tempered", "g_floored", "mine")):
        assert audit.index[audit[before] != audit[after]].tolist() == [changed]
    assert audit.loc["mine", "g_final"] == pytest.approx((expected.loc["mine", "after_2025"] - 160) / 12.25)
    sums = forecast.sum_by("municipality")[2025]
    assert sums["city"] == pytest.approx(expected.loc[["city-n", "city-s"], "after_2025"].sum())
    assert sums.sum() == pytest.approx(COUNTIES[2025].sum())


def test_dates(panel):
    def dates(panel, **settings):
        return sd.WisconsinOfficial(**settings).fit(panel).dates.tolist()

    assert dates(panel) == [1990.25, 2000.25, 2010.25, 2013]
    assert dates(panel.until(2010)) == [1990.25, 2000.25, 2010.25]
    assert dates(panel, census_date="01-01", launch_date="07-01") == [1990, 2000, 2010, 2013.5]
    real = sd.Panel(panel.population.set_axis(dates(panel), axis=1), parent=panel.parent)
    one, other = (sd.WisconsinOfficial().fit(each).forecast(2040).population for each in (panel, real))
    pd.testing.assert_frame_equal(one, other)


def test_from_a_census_it_is_model_one_tempered(simulated):
    official = sd.WisconsinOfficial().fit(simulated).forecast([2030]).population
    pd.testing.assert_frame_equal(official, sd.VossKale().fit(simulated).forecast([2030]).temper().population)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["annexation", "2000", "town", "lake", 5], "before or after that year's count"),
        (["annexation", "1995", "town", "atlantis", 5], "atlantis"),
        (["annexation", "1995", "lake", "town", 501], r"more people from 1 area \(lake\)"),
        (["miscount", "1995", "", "town", 5], "year of one of the counts"),
        (["flood", "1995", "", "town", 5], "kind must be"),
        (["annexation", "6/7/95", "", "town", 5], "date must be"),
        (["annexation", "1995", "", "town", "many"], "must be a number"),
        (["annexation", "1995", "town", "town", 5], "two different"),
    ],
)
def test_faulty_adjustments(panel, row, message):
    with pytest.raises(sd.InputError, match=message):
        sd.WisconsinOfficial(base_adjustments=pd.DataFrame([row], columns=EVENTS.columns)).fit(panel)


def test_the_worked_example_from_the_command_line(run, table):
    table.to_excel("towns.xlsx", index=False)
    EVENTS.to_csv("events.csv", index=False)
    COUNTIES.rename_axis("county").add_suffix(" Projection").to_csv("counties.csv")
    options = "--parent county --base-adjustments events.csv --control counties.csv --sum-by municipality"
    assert run("forecast", "towns.xlsx", "--to", 2025, "--method", "wisconsin-official", *options.split()).status == 0
    expected = by_hand()
    assert pd.read_csv("results/audit.csv")[expected.columns].to_numpy() == pytest.approx(expected.to_numpy())
    sums = pd.read_csv("results/sums.csv").set_index(["group", "year"])["population"]
    assert sums["city", 2020] == pytest.approx(expected.loc[["city-n", "city-s"], "after_2020"].sum())
