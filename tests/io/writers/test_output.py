from pathlib import Path

import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog.io.writers.staging import staged
from spatiodemog.io.writers.tables import write_csv, write_xlsx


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


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("error", [PermissionError(13, "Access is denied"), KeyboardInterrupt()])
def test_one_locked_file_leaves_the_whole_folder_as_it_was(tmp_path, monkeypatch, error, links):
    before = {"b.csv": "old b", "c.xlsx": "old c", "d.csv": "old d"}
    for name, text in before.items():
        (tmp_path / name).write_text(text)
    replace = Path.replace

    def locked(path, target):
        if tmp_path / "c.xlsx" in (path, target):
            raise error
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    if not links:
        monkeypatch.setattr(Path, "hardlink_to", lambda path, target: (path / "no such file").stat())
    expected = (sd.InputError, r"c\.xlsx.*open in Excel") if isinstance(error, OSError) else (KeyboardInterrupt, None)
    with pytest.raises(expected[0], match=expected[1]), staged(tmp_path) as folder:
        for name in ("a.csv", *before):
            (folder / name).write_text("new")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == before


def test_output_is_made_where_others_may_read_it(tmp_path):
    (tmp_path / "usual").mkdir()
    (tmp_path / "usual.txt").touch()
    with staged(tmp_path / "out") as folder:
        (folder / "a.csv").touch()
        assert folder.stat().st_mode == folder.parent.stat().st_mode == (tmp_path / "usual").stat().st_mode
    assert (tmp_path / "out/a.csv").stat().st_mode == (tmp_path / "usual.txt").stat().st_mode


def test_a_long_table_goes_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr("spatiodemog.io.writers.sheets.SHEET_ROWS", 2)
    table = pd.DataFrame(
        {"id": ["01", "02", "=3", "<r>&</r>", "{=5}"], "a": [1.5, None, 3, 4, 5], "b": [6, 7, 8, 9, 10]}
    )
    with pytest.warns(sd.InputWarning, match="take 3 sheets"):
        write_xlsx(table, tmp_path / "t.xlsx")
    sheets = pd.read_excel(tmp_path / "t.xlsx", None, engine="calamine", dtype={"id": str, "a": float})
    assert list(sheets) == ["t", "t (2)", "t (3)"]
    pd.testing.assert_frame_equal(pd.concat(sheets.values(), ignore_index=True), table)


def test_rows_are_appended_and_blanks_stay_blank(tmp_path):
    write_csv(pd.DataFrame({"id": ["a", None, "a"], "n": [1, 2, 3]}), tmp_path / "t.csv")
    write_csv(pd.DataFrame({"id": pd.Categorical(["=b"]), "n": [4]}), tmp_path / "t.csv", append=True)
    assert (tmp_path / "t.csv").read_text().split() == ["id,n", "a,1", ",2", "a,3", "'=b,4"]
