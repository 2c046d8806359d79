from pathlib import Path

import pandas as pd

from spatiodemog.replication import raymer

KEPT = Path(__file__).parents[2] / "paper_replication" / "raymer"


def test_the_kept_tables_are_what_the_command_writes(run, real_data):
    assert run("replicate", "raymer", "--data", real_data).status == 0
    assert Path("results/iceland.png").is_file()
    # The parameters of a curve that adds nothing are not identified, so only the schedules' fit is compared.
    for name, columns in {"australia_backtest": 5, "australia_two_stage": 4, "iceland_schedules": 6}.items():
        ours, kept = (pd.read_csv(folder / f"{name}.csv").iloc[:, :columns] for folder in (Path("results"), KEPT))
        pd.testing.assert_frame_equal(ours, kept, rtol=2e-3 if "iceland" in name else 1e-3)


def test_the_australian_backtest_sees_nothing_after_its_launch(real_data):
    counts = raymer.australian_counts(real_data / "australia_states")
    flows = pd.read_csv(real_data / "australia_states" / "interstate_migration.csv")
    known = counts.loc[:2001], flows[flows["start_year"] + 5 <= 2001]
    whole, cut = (raymer.australia(*data, 2001, "replaced").project(2011) for data in ((counts, flows), known))
    pd.testing.assert_frame_equal(whole.population, cut.population)


def test_a_folder_without_the_data_is_refused(run):
    result = run("replicate", "raymer", "--data", ".")
    assert (result.status, "iceland_moves.csv" in result.err) == (2, True)
