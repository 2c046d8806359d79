import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import multiregional as mr

SHARES = {"r00": 0.5, "r01": 0.3, "r02": 0.1, "abroad": 0.1}


@pytest.fixture
def tables(random_tables):
    """Natives who all migrate alike."""
    events, flows = random_tables()

    def divided(table, name):
        parts = (table.assign(birth_region=place, **{name: table[name] * share}) for place, share in SHARES.items())
        return pd.concat(parts, ignore_index=True)

    people = divided(events[["region", "age", "population"]], "population")
    return events.assign(immigrants=4), divided(flows, "migrants"), people


@pytest.mark.parametrize("options", [{}, {"transitions": True, "last_age": "survives"}], ids=str)
def test_natives_who_migrate_alike_add_up_to_the_pooled_model(tables, options):
    system = mr.read_system(*tables[:2], birthplaces=tables[2], **options)
    natives, changes = system.birthplaces, {20: system.scaled(migration=2, fertility=0.7)}
    pd.testing.assert_frame_equal(natives.life_expectancy(), system.life_expectancy())
    pd.testing.assert_frame_equal(natives.net_reproduction(), system.net_reproduction())
    summed = natives.project(50, changes).groupby(["region", "age"]).sum()
    pd.testing.assert_frame_equal(summed, system.project(50, changes).population)


def test_flows_are_primary_return_or_onward(tables):
    events, flows, people = tables
    natives = mr.read_system(events, flows, birthplaces=people).birthplaces
    kinds = natives.flows.reset_index("kind")["kind"].xs(20, level="age")
    moves = [("r00", "r00", "r01"), ("r00", "r01", "r00"), ("r00", "r01", "r02"), ("abroad", "r01", "r00")]
    assert kinds[moves].tolist() == ["primary", "return", "onward", "onward"]
    assert natives.flows.sum() == pytest.approx(flows["migrants"].sum())
    back = flows.query("age == 20 and destination == birth_region")["migrants"].sum()
    away = people.query("age == 20 and region != birth_region and birth_region != 'abroad'")["population"].sum()
    assert natives.rates.loc[20, "return"] == pytest.approx(back / away)


def test_each_cohort_follows_its_own_rates(tables, textbook):
    events, flows, people = tables
    flows.loc[flows["destination"] == flows["birth_region"], "migrants"] *= 6
    system = mr.read_system(events, flows, birthplaces=people)
    theirs = flows[flows["birth_region"] == "r01"]
    expected = sum(textbook(events, theirs.assign(migrants=theirs["migrants"] / SHARES["r01"])).years)[:, 1]
    np.testing.assert_allclose(system.birthplaces.life_expectancy().loc["r01"], expected)


def test_return_migration_keeps_people_at_home(system):
    assert (np.diag(system.birthplaces.life_expectancy()) > np.diag(system.life_expectancy()) + 1).all()


def test_children_are_natives_of_where_they_are_born(system):
    babies = system.scaled(migration=0, immigration=0).birthplaces.project(2025)[2025].xs(0, level="age")
    assert babies[babies > 0].index.tolist() == [(region, region) for region in system.regions]


def test_bad_birthplaces_are_refused(tables, system):
    events, flows, people = tables
    with pytest.raises(sd.InputError, match="does not add up to the population in r00 at age 0"):
        mr.read_system(events, flows, birthplaces=people[1:])
    with pytest.raises(sd.InputError, match=r"\(overseas\) given as birth_region.*'abroad'"):
        mr.read_system(events, flows, birthplaces=people.replace("abroad", "overseas"))
    with pytest.raises(sd.InputError, match="no rates by birthplace"):
        _ = system.with_flows().birthplaces
