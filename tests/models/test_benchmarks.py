"""The scripts that fit the constants and score methods on a folder of panels."""

import importlib
import sys
from pathlib import Path

import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.forecasts import constants

ROOT = Path(__file__).parents[2]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


@pytest.fixture
def folder(tmp_path):
    for seed, name in enumerate(["north", "south"]):
        panel = sd.datasets.simulate(80, seed=seed, years=range(1990, 2021, 2 + 8 * seed))
        (tmp_path / name).mkdir()
        centres = panel.geometry.centroid.to_crs(4326)
        pd.DataFrame({"parent": panel.parent, "lon": centres.x, "lat": centres.y}).to_csv(tmp_path / name / "areas.csv")
        panel.population.stack().rename("population").to_csv(tmp_path / name / "population.csv")
    return tmp_path


def test_anyones_method_is_scored_on_any_folder(script, folder, monkeypatch, capsys):
    (own := folder / "mine.py").write_text("import spatiodemog as sd\nStill = sd.NoChange\n")
    options = ["--method", f"{own}:Still", "--panels", "south", "--out", str(folder / "scores.csv")]
    monkeypatch.setattr(sys, "argv", ["panels.py", str(folder), *options])
    script("panels").main()
    counts = pd.read_csv(folder / "south/population.csv").pivot(index="id", columns="year", values="population")
    last = pd.read_csv(folder / "scores.csv").iloc[-1]
    assert last["mape"] == pytest.approx(100 * (counts[2010] / counts[2020] - 1).abs().mean())
    assert "| south " in capsys.readouterr().out


def test_a_country_that_is_left_out_moves_no_constant(script, folder):
    def fitted():
        sources = script("cases").sources_in(folder).values()
        return script("fit_constants").Evidence(sources).constants(without={"south"})

    before, rows = fitted(), pd.read_csv(folder / "south/population.csv", dtype=str)
    rows.assign(population=rows["population"].to_numpy()[::-1]).to_csv(folder / "south/population.csv")
    assert fitted() == before


def test_the_shipped_constants_are_what_the_script_fits(script, real_data):
    if not (real_data / "panels").is_dir():
        pytest.skip("needs the panels")
    fitted = script("fit_constants").Evidence(script("cases").sources_in(real_data / "panels").values()).constants()
    shipped = {name: getattr(constants, name) for name in fitted}
    pd.testing.assert_frame_equal(pd.json_normalize(fitted), pd.json_normalize(shipped), atol=0.011)
