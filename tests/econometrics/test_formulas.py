import numpy as np
import pandas as pd
import patsy
import pytest

import spatiodemog as sd
from spatiodemog.econometrics.formulas import read_formula


@pytest.mark.parametrize(
    "right",
    [
        "inc * hoval",
        "inc + zone",
        "zone + C(ew) + inc - 1",
        "0 + inc",
        "inc * C(ew)",
        "inc:C(ew)",
        "(inc + hoval):C(ew) + C(ew)",
        "inc * hoval * area - inc:hoval:area",
        "I(inc / hoval) + I(inc ** 2) + I(zone == 'ring 1') + I(hoval > 30)",
    ],
)
def test_the_columns_span_what_patsys_do(layer, right):
    ours, theirs = sd.regress(f"crime ~ {right}", layer).regressors, patsy.dmatrix(right, layer.to_frame())
    assert ours.shape[1] == theirs.shape[1] == np.linalg.matrix_rank(np.column_stack([ours, theirs]))


def test_terms_are_named_as_written_and_in_that_order(layer):
    fit = sd.regress("log(CRIME) ~ INC:C(EW) + `HOVAL`**2 + C(zone, base='ring 2') + W( INC )", layer)
    zones = [f"C(zone, base='ring 2')[ring {ring}]" for ring in (0, 1, 3)]
    assert fit.coefficients.index.tolist() == [
        "intercept",
        "INC:C(EW)[0]",
        "INC:C(EW)[1]",
        "`HOVAL`**2",
        *zones,
        "W( INC )",
    ]
    assert fit.outcome == "log(CRIME)"


def test_a_categorical_of_numbers_is_never_one_slope(simulated):
    kind = pd.Series(pd.Categorical(np.arange(len(simulated)) % 3 * 5), index=simulated.ids)
    panel = sd.Panel(simulated.population, covariates={"kind": kind})
    assert sd.regress("growth ~ kind", panel).coefficients.index.tolist() == ["intercept", "kind[5]", "kind[10]"]
    with pytest.raises(sd.InputError, match=r"kind holds categories.*C\(kind\)"):
        sd.ChiVoss(2, covariates=["kind"]).fit(panel)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y", "Write the outcome, ~"),
        ("y ~ x ~ z", "Write the outcome, ~"),
        ("y ~ x +", "sign with nothing beside it"),
        ("y ~ x - z", r"I\(a - b\)"),
        ("y ~ x / z", r"I\(a / b\)"),
        ("y ~ x^2", r"a\*\*2"),
        ("y ~ x | county", "--effects"),
        ("y ~ (x + z", "Cannot read"),
        ("y ~ y", "both sides"),
        ("y ~ 0", "neither terms nor an intercept"),
        ("y ~ 2", "names no column"),
        ("y ~ lag(x, -1)", "Cannot read"),
        ("y ~ __import__('os').getcwd()", "Cannot read"),
        ("y ~ x.real", "Cannot read"),
        ("y ~ " + "(" * 2000 + "x" + ")" * 2000, "Cannot read|Shorten"),
        ("y ~ " + "*".join(f"x{each}" for each in range(30)), "too many"),
    ],
    ids=lambda text: text[:25],
)
def test_what_cannot_be_read_is_named(formula, message):
    with pytest.raises(sd.InputError, match=message):
        read_formula(formula)
