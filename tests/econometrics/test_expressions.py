import numpy as np
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.econometrics.expressions import evaluate

COLUMNS = pd.DataFrame(
    {"x": [1.0, 4.0], "zero": [1.0, 0.0], "gap": [np.nan, 1], "two words": [2.0, 3.0]}, index=["a", "b"]
)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("log(x)", [0, np.log(4)]),
        (" sqrt(x) * 2 - 1", [1, 3]),
        ("-x**2 / 4", [-0.25, -4]),
        ("log1p(zero)", [np.log(2), 0]),
        ("`two words` + x", [3, 7]),
    ],
)
def test_values(expression, expected):
    assert evaluate(expression, COLUMNS.get, 1990).tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("log(zero)", r"undefined in 1990 for 1 area \(b\)"),
        ("x / zero", r"1 area \(b\)"),
        ("sqrt(-x)", "2 areas"),
        ("x * 9**9**9", "undefined"),
        ("3", "names no column"),
        ("log(x", "Cannot read"),
        ("x.sum()", "Cannot read"),
        ("x^2", r"Cannot read.*\*\*"),
        ("x+" * 400 + "x", "Shorten"),
    ],
)
def test_faults_are_named(expression, message):
    with pytest.raises(sd.InputError, match=message):
        evaluate(expression, COLUMNS.get, 1990)


def test_a_missing_covariate_stays_missing():
    assert evaluate("gap ** 0", COLUMNS.get, 1990).isna().tolist() == [True, False]


def test_code_is_not_run(tmp_path):
    with pytest.raises(sd.InputError, match="Cannot read"):
        evaluate(f"open({str(tmp_path / 'made')!r}, 'w')", COLUMNS.get, 1990)
    assert not (tmp_path / "made").exists()
