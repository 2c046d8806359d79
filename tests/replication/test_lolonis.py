from pathlib import Path

import pandas as pd

from spatiodemog import cohorts
from spatiodemog.replication import lolonis

KEPT = Path(__file__).parents[2] / "paper_replication" / "lolonis"


def test_the_kept_tables_are_what_the_command_writes(run, real_data):
    assert run("replicate", "lolonis", "--data", real_data, "--no-plots").status == 0
    for number in range(1, 7):
        ours, kept = (pd.read_csv(folder / f"table{number}.csv") for folder in (Path("results"), KEPT))
        pd.testing.assert_frame_equal(ours, kept, atol=1e-5)
    assert Path("results/tables.md").read_bytes() == (KEPT / "tables.md").read_bytes()


def test_without_the_data_only_simulated_blocks_are_run(run, monkeypatch):
    monkeypatch.delenv("SPATIODEMOG_DATA", raising=False)
    result = run("replicate", "lolonis")
    assert "only the simulated blocks" in result.err
    assert pd.read_csv("results/table2.csv")["trial"].unique().tolist() == ["Simulated blocks 2024"]
    assert Path("results/simulated_blocks_filters.png").is_file()


def test_published_figures_stand_beside_ours_under_their_own_label():
    model, blocks = cohorts.SpatialFilter(), cohorts.simulate(130, seed=2)
    run = [lolonis.Trial("Simulated", model, model.sweep(blocks))]
    absolute = lolonis.beside_published(run)[1]
    assert absolute.header == ["M", "Iowa City (published)", "Simulated"]
    assert absolute.sections[0][5] == ["15", "0.362", f"{run[0].sweep.absolute.loc[15, 'mean']:.3f}"]
    assert lolonis.findings(run).sections[0][0][3] == f"{0.362 / 0.445 - 1:+.2%}"
