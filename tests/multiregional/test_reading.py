import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import multiregional as mr


@pytest.fixture
def tables(random_tables):
    return tuple(table.round() for table in random_tables())


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.events, other.events)
    pd.testing.assert_series_equal(one.flows, other.flows)


def test_files_are_read_in_any_order_and_spelling(tables, tmp_path):
    plain = mr.read_system(*tables)
    labels = {0: "Under 10", 10: "10-19", 20: "20 to 29", 30: "30–39 years", 40: "40.0", 50: "50+"}
    events, flows = (table.sample(frac=1, random_state=0).replace({"age": labels}) for table in tables)
    events = events.assign(births=events["births"].where(events["births"] > 0)).rename(columns={"region": "State"})
    events.rename(columns=str.upper).to_csv(tmp_path / "events.csv", sep=";", index=False)
    flows.rename(columns={"migrants": "moves"}).to_excel(tmp_path / "flows.xlsx", index=False)
    with pytest.warns(sd.InputWarning, match="3 blank cells at the ages of childbearing are read as zero"):
        assert_same(mr.read_system(tmp_path / "events.csv", tmp_path / "flows.xlsx", id="state"), plain)
    assert_same(mr.read_system(plain.events, plain.flows), plain)


def test_tables_are_read_as_offices_publish_them(tables):
    events, flows = tables
    nation = events.groupby("age", as_index=False).sum(numeric_only=True).assign(region="Nation")
    both = pd.concat([events, nation])
    all_ages = both.groupby("region", as_index=False).sum().assign(age="Total")
    published = pd.concat([both, all_ages]).rename(columns={"region": "Land", "age": "Alter", "population": "Personen"})
    published = pd.concat([published.assign(stand="final"), published.assign(stand="draft", deaths=0)])
    sums = [flows.head(2).assign(destination="Total"), flows.head(1).assign(age="0-19")]
    with pytest.warns(sd.InputWarning) as notes:
        system = mr.read_system(published, pd.concat([flows, *sums]), count_column="Personen", where="stand=final")
    assert_same(system, mr.read_system(events, flows))
    said = " ".join(str(note.message) for note in notes)
    assert all(words in said for words in ("'Nation'", "a total is not a region", "0-19 overlaps"))


def test_ids_that_lost_their_zeros_are_matched(tables):
    events, flows = (table.replace(r"^r", "0", regex=True) for table in tables)
    assert_same(mr.read_system(events, flows.astype({"origin": int})), mr.read_system(events, flows))


def test_the_launch_hides_later_rows(tables):
    both = [pd.concat([table.assign(year=2000), table.assign(year=2010, age=table["age"] * 2)]) for table in tables]
    system = mr.read_system(*both, launch=2005)
    assert (system.launch, mr.read_system(*both).launch) == (2000, 2010)
    assert_same(system, mr.read_system(*tables))
    with pytest.raises(sd.InputError, match="nothing up to 1990"):
        mr.read_system(*both, launch=1990)


def test_a_dimension_that_the_model_lacks_is_added_up(tables):
    events, flows = tables
    measures = ["population", "births", "deaths"]
    parts = [
        events.assign(race=race, **(share * events[measures])) for race, share in (("Asian", 0.25), ("White", 0.75))
    ]
    assert_same(
        mr.read_system(pd.concat(parts), flows, where=["race=Asian", "race=White"]), mr.read_system(events, flows)
    )


def test_each_year_may_have_its_own_open_group(tables):
    events, flows = tables
    labels = {age: f"{age}-{age + 9}" for age in range(0, 50, 10)}
    later = events.replace({"age": labels | {50: "50+"}}).assign(year=2010)
    earlier = events.query("age < 50").replace({"age": labels | {40: "40+"}}).assign(year=2000)
    system = mr.read_system(pd.concat([earlier, later]), flows.query("age < 50"), launch=2000)
    assert system.population.tolist() == earlier["population"].tolist()


def test_events_may_cover_several_years(tables):
    events, flows = tables
    once, thrice = (mr.read_system(events.assign(immigrants=6), flows, period=period) for period in (1, 3))
    pd.testing.assert_frame_equal(3 * thrice.rates, once.rates)


def test_an_abridged_table_is_merged(tables):
    def abridged(table, counts):
        table = table.assign(age=table["age"] // 2)
        halves = table.assign(**table[counts].where(table["age"] > 0, table[counts] / 2))
        return table, pd.concat([halves, halves[halves["age"] == 0].assign(age=1)])

    events, flows = abridged(tables[0], ["population", "births", "deaths"]), abridged(tables[1], ["migrants"])
    with pytest.warns(sd.InputWarning, match="ages 1 to 4 are added up"):
        assert_same(mr.read_system(events[1], flows[1]), mr.read_system(events[0], flows[0]))


def test_an_empty_group_takes_the_rates_of_all_regions(tables):
    events, flows = tables
    events.loc[5, ["population", "deaths"]] = 0
    with pytest.warns(sd.InputWarning, match="Nobody lives in r00 at age 50"):
        system = mr.read_system(events, flows.query("age < 50"))
    oldest = events[events["age"] == 50].sum()
    assert system.rates.loc[("r00", 50), "mortality"] == pytest.approx(oldest["deaths"] / oldest["population"])


def test_flows_without_ages_need_a_schedule(tables):
    events, flows = tables
    totals = flows.groupby(["origin", "destination"])["migrants"].sum()
    with pytest.raises(sd.InputError, match="--schedule standard"):
        mr.read_system(events, totals)
    expected = mr.read_system(events, flows).with_flows(schedule=mr.RogersCastro())
    assert_same(mr.read_system(events, totals, schedule=mr.RogersCastro()), expected)


def test_points_are_joined_by_region(tables):
    points = pd.DataFrame({"region": ["r02", "r00", "r01"], "lon": [12, 10, 11], "lat": 50})
    assert mr.read_system(*tables, areas=points).geometry.x.tolist() == [10, 11, 12]
    with pytest.raises(sd.InputError, match=r"\(r02\) in the events but not in the geometry"):
        mr.read_system(*tables, areas=points[1:])


def first(table, **cells):
    table = table.astype(object)
    table.loc[table.index[0], list(cells)] = list(cells.values())
    return table


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda e, f: (e.drop(columns="deaths"), f), "the events has no column deaths"),
        (lambda e, f: (e[1:], f), "no row for r00 at age 0"),
        (lambda e, f: (e[e["age"] != 20], f), "groups start at 0, 10, 30"),
        (lambda e, f: (pd.concat([e, e[:1]]), f), r"duplicate rows for 1 id \(r00\)"),
        (lambda e, f: (first(e, deaths=-1), f), r"'deaths': negative for \(region r00, age 0\)"),
        (lambda e, f: (first(e, deaths=None), f), r"'deaths': missing for \(region r00, age 0\)"),
        (lambda e, f: (first(e, population="many"), f), "'population'.*r00: 'many'"),
        (lambda e, f: (first(e, age="young"), f), "cannot read the age 'young'"),
        (lambda e, f: (e, None), "--flows"),
        (lambda e, f: (e, first(f, destination="Mars")), r"\(Mars\) given as destination"),
        (lambda e, f: (e, first(f, age=5)), r"\(5\) given as age"),
        (lambda e, f: (e, f.query("age < 50").replace({"age": {40: "40+"}})), r"40\+ would not end"),
        (lambda e, f: (e, f.rename(columns={"age": "age_at_end"})), "--transitions"),
    ],
)
def test_bad_tables_get_one_clear_error(tables, spoil, message):
    with pytest.raises(sd.InputError, match=message):
        mr.read_system(*spoil(*tables))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: first(f, migrants=1e5), "More migrants arrived than there are people in r01 at age 0"),
        (lambda f: first(f, destination="r00"), "no stayers for r00 at age 10"),
        (lambda f: f.assign(population_at_risk=1), r"above one.*\(origin r00, age \d+\)"),
        (lambda f: first(f.assign(population_at_risk=99), population_at_risk=98), "differs between destinations"),
    ],
)
def test_bad_transitions_name_the_region_and_age(tables, spoil, message):
    with pytest.raises(sd.InputError, match=message):
        mr.read_system(tables[0], spoil(tables[1]), transitions=True)
