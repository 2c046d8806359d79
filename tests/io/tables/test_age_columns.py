import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spatiodemog as sd
from spatiodemog.io.tables.age_columns import melted

BANDS = [(first, first + 4) for first in range(0, 30, 5)]
AGES = [
    "age{0}{1}",
    "{0}-{1}",
    "{0:02}_{1:02}",
    "pop_{0}_{1}",
    "aged {0} to {1} years",
    "de {0} a {1} años",
    "y{0}-{1}",
]
OLDEST = ["age30plus", "30+", "30_up", "pop_30p", "aged 30 years and over", "30 y más años", "y_ge30"]
SEXES = [("m_{}", "f_{}", "t_{}"), ("{}_male", "{}_fem", "{}_tot"), ("hombres {}", "mujeres {}", "total {}"), ("{}",)]


def row(names):
    return pd.DataFrame({"county": [7], **{name: 1000 + place for place, name in enumerate(names)}})


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(0, len(AGES) - 1), st.sampled_from(SEXES), st.booleans(), st.randoms())
def test_any_spelling_in_any_order_gives_each_cell_once(style, sexes, overlapping, random):
    groups = {f"{a}-{b}": AGES[style].format(a, b) for a, b in BANDS} | {"30+": OLDEST[style]}
    wanted = dict(zip(["male", "female"] if len(sexes) > 1 else [None], sexes, strict=False))
    names = [
        sex.format(age) for sex in sexes for age in (*groups.values(), *[AGES[style].format(15, 29)] * overlapping)
    ]
    random.shuffle(names)
    frame = row(names)
    long = melted(frame)
    expected = {(sex, age): frame[form.format(name)][0] for sex, form in wanted.items() for age, name in groups.items()}
    keys = zip(long.get("sex", [None] * len(long)), long["age"], strict=True)
    assert (len(long), dict(zip(keys, long["population"], strict=True))) == (len(expected), expected)
    assert set(long) - {"sex"} == {"county", "age", "population"}


@pytest.mark.parametrize(
    ("names", "column", "labels"),
    [
        (["grade 3k", "grade pk (half day)", "gradek", "grade1", "# female", "# male"], "grade", "3K PK K 1"),
        (["all ages", "0", "1", "2", "3+"], "age", "0 1 2 3+"),
        (["e00_01", "e01_05", "e05_10"], "age", "0 1-4 5-9"),
        (["pop_0_4", "pop_5_9", "pop_15_19"], "age", "0-4 5-9 15-19"),
        (["2010 men", "2010 women", "2010 total", "2020 men", "2020 women"], "year", "2010 2010 2020 2020"),
    ],
)
def test_other_runs_of_columns(names, column, labels):
    assert melted(row(names))[column].tolist() == labels.split()


@pytest.mark.parametrize(
    "names",
    [["pop70", "pop80", "pop90"], ["q1", "q2", "q3"], ["1990", "2000", "2010"], ["nuts0", "nuts1", "nuts2"], ["male"]],
)
def test_numbered_columns_that_are_no_ages(names):
    frame = row(names)
    assert melted(frame) is frame


def test_counts_go_before_shares_and_other_sets_are_asked_about():
    frame = row([f"{stem}_{a}_{b}" for stem in ("pct", "born", "moved") for a, b in BANDS])
    with pytest.raises(sd.InputError, match="--count-column: born_0_4, moved_0_4"):
        melted(frame)
    assert melted(frame, count_column="Moved")["population"][0] == frame["moved_0_4"][0]


def test_a_total_that_the_groups_miss_is_noted():
    with pytest.warns(sd.InputWarning, match="add up to 6, and 'total' to 9"):
        melted(pd.DataFrame({"id": ["a"], "total": 9, "grade1": 1, "grade2": 2, "grade3": 3}))
