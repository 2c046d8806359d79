from pathlib import Path

import pandas as pd

from spatiodemog import cohorts
from spatiodemog.replication import lolonis

KEPT = Path(__file__).parents[2] / "paper_replication" / "lolonis"


def test_the_kept_tables_are_what_the_code_gives(real_data):
    run = list(lolonis.trials(real_data))
    for name, table in lolonis.tables(run).items():
        kept = pd.read_csv(KEPT / f"{name}.csv", dtype={"age": str, "error": str})
        ours = table.astype({"age": str} if "age" in table else {})
        pd.testing.assert_frame_equal(ours, kept, check_dtype=False, atol=1e-5)
    for text in (lolonis.findings(run), *lolonis.beside_published(run)):
        assert text.to_markdown() in (KEPT / "tables.md").read_text(encoding="utf-8")


def test_published_figures_stand_beside_ours_under_their_own_label(blocks):
    model = cohorts.SpatialFilter()
    run = [lolonis.Trial("Simulated", model, model.sweep(blocks))]
    absolute = lolonis.beside_published(run)[1]
    assert absolute.header == ["M", "Iowa City (published)", "Simulated"]
    assert absolute.sections[0][5] == ["15", "0.362", f"{run[0].sweep.absolute.loc[15, 'mean']:.3f}"]
    assert lolonis.findings(run).sections[0][0][3] == f"{0.362 / 0.445 - 1:+.2%}"
