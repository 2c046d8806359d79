from pathlib import Path

import pandas as pd

KEPT = Path(__file__).parents[2] / "paper_replication" / "kim"


def test_the_tables_match_the_thesis_and_the_kept_copy(run):
    result = run("replicate", "michigan")
    assert result.status == 0
    assert "chosen on the 1980 outcome" in result.out
    assert "uses the true future rate" in result.out
    assert Path("results/curves.png").is_file()
    assert Path("results/tables.md").read_bytes() == (KEPT / "tables.md").read_bytes()
    # The other tables differ in a few cells; see the replication's README.
    for name in ("table2", "table3", "table6"):
        table = pd.read_csv(f"results/{name}.csv").dropna()
        assert len(table) >= 32
        assert (table["ours"] - table["published"]).abs().max() <= 0.05
    saginaw = pd.read_csv("results/saginaw.csv").iloc[0]
    assert (saginaw["curve"], round(saginaw["ours"], 1)) == ("polynomial", 78909.5)
