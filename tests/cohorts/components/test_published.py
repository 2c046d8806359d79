import pandas as pd
import pytest

from spatiodemog import cohorts
from spatiodemog.cohorts.components.model import Components


@pytest.fixture(scope="module")
def folder(real_data):
    if not (real_data / "components").is_dir():
        pytest.skip("needs components/ in SPATIODEMOG_DATA")
    return real_data / "components"


def test_sweden_to_the_person(folder):
    """Preston, Heuveline and Guillot (2001), Box 6.2."""
    table = pd.read_csv(folder / "sweden_1993" / "females.csv")
    panel = cohorts.CohortPanel(table.assign(id="Sweden", year=1993, sex="female", population=table["population_1993"]))
    rates = table[["age", "survival", "fertility", "net_migrants"]].assign(birth_survival=0.994974)
    ours = Components(rates, period=5).fit(panel).forecast(1998).population[1998]
    assert ours.tolist() == pytest.approx(table["expected_1998"].tolist(), abs=0.55)


@pytest.mark.parametrize(("scenario", "published"), [("low", 803_365), ("reference", 893_809), ("high", 985_570)])
def test_aargau_in_2055(folder, scenario, published):
    """The Swiss and the foreigners are two areas, and naturalisation is a flow between them at the rates of 2025."""
    names = {"nationality": "id", "age": "age_reached", "mortality": "death_probability"}
    start, table = (
        pd.read_csv(folder / "aargau" / name).query(f"scenario == {scenario!r}").rename(columns=names)
        for name in ("start.csv", "parameters.csv.gz")
    )
    start = start.query("age_reached > 0").eval("age = age_reached - 1").assign(year=2025)
    paths = table[["year", "id", "sex", "age_reached", "fertility", "death_probability"]].assign(
        immigrants=table["immigrants_abroad"] + table["immigrants_cantons"],
        emigration_rate=table["emigration_abroad"] + table["emigration_cantons"],
    )
    foreign = start.query("id == 'int'").merge(table, on=["year", "id", "sex", "age_reached"])
    flows = foreign.assign(origin="int", destination="ch", sex=foreign["sex"].map({"f": "female", "m": "male"}))
    flows = flows.set_index(["origin", "destination", "sex", "age"]).eval("population * naturalisation")
    # The counts are for 1 January, so the end of 2055 is 2056.
    result = Components(flows=flows).fit(cohorts.CohortPanel(start, open_ended=True)).forecast(2056, paths)
    expected = (
        table.query("year == 2055").groupby(lambda row: min(table["age_reached"][row] // 10, 9))["expected"].sum()
    )
    ours = result.population[2056].groupby(lambda cell: min(cell[2] // 10, 9)).sum()
    assert ours.sum() == pytest.approx(published, rel=0.005)
    assert ours.tolist() == pytest.approx(expected.tolist(), rel=0.02)
