import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.io.writers.staging import staged
from spatiodemog.io.writers.tables import write_csv


def test_a_failure_leaves_earlier_files_whole_and_nothing_behind(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), staged(tmp_path) as folder:
        (folder / "a.csv").write_text("new")
        raise KeyboardInterrupt
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.csv", "old")]


def test_a_blocked_name_stops_every_move(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    (tmp_path / "b.csv").mkdir()
    with pytest.raises(sd.InputError, match="it is a folder"), staged(tmp_path) as folder:
        (folder / "a.csv").write_text("new")
        (folder / "b.csv").write_text("new")
    assert (tmp_path / "a.csv").read_text() == "old"


def test_formulas_are_made_text_and_numbers_left_alone(tmp_path):
    write_csv(pd.DataFrame({"name": ["=1+1", "@x", "-7", "007"], "value": [-1.5, 2, 3, 4]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines()[1:] == ["'=1+1,-1.5", "'@x,2", "-7,3", "007,4"]
