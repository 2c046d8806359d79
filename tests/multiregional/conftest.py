from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from spatiodemog import multiregional as mr


@pytest.fixture(scope="session")
def system():
    """Simulated, open, below replacement, and with birthplaces."""
    return mr.simulate(4, seed=2, birthplaces=True)


@pytest.fixture(scope="session")
def random_tables():
    """Random events and flows as a user would lay them out, in ten-year groups."""

    def build(regions=3, seed=0, ages=6, fertility=0.05):
        random, names = np.random.default_rng(seed), [f"r{place:02d}" for place in range(regions)]
        groups = 10 * np.arange(ages)
        events = pd.MultiIndex.from_product([names, groups], names=["region", "age"]).to_frame(index=False)
        people = random.uniform(500, 5000, len(events))
        events = events.assign(
            population=people,
            births=people * random.uniform(0.5, 1.5, len(events)) * fertility * events["age"].isin([10, 20, 30]),
            deaths=people * random.uniform(0.5, 1.5, len(events)) * 0.002 * 2 ** (events["age"] / 10),
        )
        flows = pd.MultiIndex.from_product([names, names, groups], names=["origin", "destination", "age"])
        flows = flows.to_frame(index=False).query("origin != destination")
        return events, flows.assign(migrants=random.uniform(0, 20 / regions, len(flows)))

    return build


@pytest.fixture(scope="session")
def textbook():
    """Rogers's dense matrices, written out from the tables. `growth` is in the order region, then age."""

    def build(events, flows):
        names, ages = sorted(set(events["region"])), sorted(set(events["age"]))
        h, one, inv = ages[1], np.eye(len(names)), np.linalg.inv
        rates, fertility = [], []
        for age in ages:
            rows = events[events["age"] == age].set_index("region").loc[names]
            matrix = np.diag((rows["deaths"] + rows.get("emigrants", 0)) / rows["population"])
            for flow in flows[flows["age"] == age].itertuples():
                i, j = names.index(flow.origin), names.index(flow.destination)
                matrix[[i, j], i] += np.array([1, -1]) * flow.migrants / rows["population"].iloc[i]
            rates.append(matrix)
            fertility.append(np.diag(rows["births"] / rows["population"]))
        chances = [inv(one + h / 2 * matrix) @ (one - h / 2 * matrix) for matrix in rates[:-1]]
        alive = [one]
        for chance in chances:
            alive.append(chance @ alive[-1])
        years = [h / 2 * (alive[x] + alive[x + 1]) for x in range(len(chances))] + [inv(rates[-1]) @ alive[-1]]
        growth = np.zeros((len(names), len(ages), len(names), len(ages)))
        for x in range(len(chances)):
            growth[:, x + 1, :, x] = survival = years[x + 1] @ inv(years[x])
            growth[:, 0, :, x] = h / 4 * (one + chances[0]) @ (fertility[x] + fertility[x + 1] @ survival)
        growth = growth.reshape(len(events), -1)
        return SimpleNamespace(chances=chances, alive=alive, years=years, fertility=fertility, growth=growth)

    return build
