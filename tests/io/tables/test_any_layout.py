"""One simulated panel, written in random combinations of the offices' layouts, comes back or is refused."""

import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd

SEXES = (
    ["Total", "Hombres", "Mujeres"],
    ["T", "M", "F"],
    [None, "male", "female"],
    ["0", "1", "2"],
    ["Hela", "a", "b"],
)
DATES = ("{}", "31.12.{}", "1/1/{}", "{}-07", "mid-{}", "{}JJ00")
HEADERS = ("{}", "pop{}", "Estimated Population mid-{}", "PMUN{}", "Stand 31.12.{}", "lakossag_{}", "{} 1)")


def truth(rng):
    """Towns in counties, one of which may hold a single town."""
    sizes = rng.integers(2, 9, rng.integers(2, 7))
    sizes[-1] = rng.choice([1, sizes[-1]]) if len(sizes) > 2 else sizes[-1]
    ids = [f"{county + 11}{2 * town + 1:03}" for county, size in enumerate(sizes) for town in range(size)]
    years = 1990 + np.arange(rng.integers(2, 6)) * rng.choice([1, 5])
    counts = rng.lognormal(9, 1, (len(ids), 1)) * np.exp(rng.normal(0.01, 0.04, (len(ids), len(years))).cumsum(axis=1))
    return pd.DataFrame(counts.round() + 200, ids, years)


def word(rng):
    return "".join(rng.choice(list("abdefghiklmnoprstu"), 7)).title()


def with_sums(counts, rng):
    """The rows with their labels, and perhaps with the counties and the nation among them."""
    levels, last = rng.choice(["", "n", "c", "cn"]), rng.random() < 0.3
    rows = []
    for county, towns in counts.groupby(counts.index.str[:2]):
        own = [(id, 2, values) for id, values in towns.iterrows()]
        head = [(county, 1, towns.sum())] * ("c" in levels)
        rows += own + head if last else head + own
    nation = [("", 0, counts.sum())] * ("n" in levels)
    rows = rows + nation if last else nation + rows
    codes, depths, values = zip(*rows, strict=True)
    style = rng.choice(["prefix", "zeros", "names", "both", "other"])
    ids = {
        "prefix": [f"Z{code}" for code in codes],
        "zeros": [code.ljust(5, "0") for code in codes],
        "names": [word(rng) for _ in codes],
        "both": [f"{code or '00'} {word(rng)}" for code in codes],
        "other": [f"E{(92, 12, 7)[depth]:02}{place:06}" for place, depth in enumerate(depths)],
    }[style]
    if style == "names" and rng.random() < 0.5:
        ids = [rng.choice([".", "  "]) * depth + id for id, depth in zip(ids, depths, strict=True)]
    table = pd.DataFrame(np.array(values), columns=counts.columns)
    table.insert(0, rng.choice(["code", "Municipios", "geo", "enhet"]), ids)
    if rng.random() < 0.2:
        table.insert(1, "level", np.array(["Country", "Region", "District"])[list(depths)])
    return table.sample(frac=1, random_state=rng) if style != "names" and rng.random() < 0.4 else table


def with_dimension(table, years, rng):
    kind, parts = rng.choice(["none", "sex", "age", "variable"]), {}
    half, third = table[years] // 2, table[years] // 3
    if kind == "sex":
        labels = SEXES[rng.integers(len(SEXES))]
        parts = dict(zip(labels, [table[years], half, table[years] - half], strict=True))
    elif kind == "age":
        parts = {"0-14": third, "15-64": half, "65+": table[years] - half - third}
        parts |= {"Total": table[years], "15+": table[years] - third} if rng.random() < 0.5 else {}
    elif kind == "variable":
        parts = {"BIRTHS": table[years] // 90, "POPESTIMATE": table[years]}
    name = kind if kind == "variable" or rng.random() < 0.6 else "egenskap"
    frames = [table.drop(columns=years).assign(**{name: label}).join(own) for label, own in parts.items() if label]
    whole = pd.concat(frames) if frames else table
    return whole.sort_index(kind="stable") if frames and rng.random() < 0.5 else whole


def written(seed, path):
    rng = np.random.default_rng(seed)
    counts = truth(rng)
    years = list(counts.columns)
    table = with_dimension(with_sums(counts, rng).reset_index(drop=True), years, rng)
    delimiter = rng.choice([",", ";", "\t"])
    mark = rng.choice(["", " ", "." if delimiter == ";" else ","])
    flags = rng.choice([0, 0.1]) * (mark == "")
    table[years] = table[years].map(
        lambda value: f"{value:,.0f}".replace(",", mark) + " p" * bool(rng.random() < flags)
    )
    if rng.random() < 0.5:
        date, value = rng.choice(["year", "TIME_PERIOD", "kausi"]), rng.choice(["population", "VALUE", "lukumaara"])
        table = table.melt([name for name in table if name not in years], var_name=date, value_name=value)
        table[date] = table[date].map(str(rng.choice(DATES)).format)
    else:
        form = str(rng.choice(HEADERS))
        table = table.rename(columns={year: form.format(year) for year in years})
    title, source = rng.choice(["", "Table 7\n\n"]), rng.choice(["", "\nSource: simulated\n"])
    path.write_text(title + table.to_csv(sep=delimiter, index=False, lineterminator="\n") + source, encoding="utf-8")
    return counts


def outcome(seed, path):
    counts = written(seed, path)
    try:
        read = sd.read_panel(path).population
    except sd.InputError:
        return "refused"
    same = list(read.columns) == list(counts.columns) and sorted(read.to_numpy().tolist()) == sorted(
        counts.to_numpy().tolist()
    )
    return "right" if same else "wrong"


def test_the_panel_comes_back_or_is_refused(tmp_path):
    outcomes = pd.Series({seed: outcome(seed, tmp_path / "table.csv") for seed in range(80)})
    assert outcomes.index[outcomes == "wrong"].tolist() == []
    assert (outcomes == "right").mean() > 0.9


@pytest.mark.parametrize(
    ("areas", "median", "dates"), [(8, 30, 2), (25, 5, 2), (25, 3000, 3), (5000, 12, 2), (5000, 400, 2)]
)
def test_no_hierarchy_is_found_where_there_is_none(areas, median, dates):
    for seed in range(3 if areas > 100 else 20):
        rng = np.random.default_rng(seed)
        counts = rng.poisson(rng.lognormal(np.log(median), 1, (areas, 1)) * np.ones(dates))
        table = pd.DataFrame(counts, columns=2000 + np.arange(dates)).assign(id=range(1, areas + 1))
        assert len(sd.read_panel(table.assign(county=np.arange(areas) // 4), parent="county")) == areas
