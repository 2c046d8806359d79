import bz2
import gzip
import json
import lzma
import zipfile

import openpyxl
import pytest

import spatiodemog as sd
from spatiodemog.io.files import sheets
from spatiodemog.io.files.contents import read_contents

TEXT = "id,pop2000\nPeña,12\n"
ROWS = [["id", "pop2000"], ["Peña", "12"]]


def rows(path, **options):
    (cells,) = read_contents(path, **options).values()
    return cells.grid.to_numpy().tolist()


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("t.csv.gz", gzip.compress),
        ("t.tsv.bz2", bz2.compress),
        ("t.csv.xz", lzma.compress),
        ("t.gz", gzip.compress),
        ("packed but not so named.csv", gzip.compress),
        ("so named but not packed.csv.gz", bytes),
        ("text.xls", bytes),
    ],
)
def test_the_bytes_say_how_a_table_is_packed(tmp_path, name, pack):
    (tmp_path / name).write_bytes(pack(TEXT.encode()))
    assert rows(tmp_path / name) == ROWS


def test_a_cut_or_swollen_download_is_refused(tmp_path):
    (tmp_path / "cut.csv.gz").write_bytes(gzip.compress(TEXT.encode() * 99)[:-9])
    with pytest.raises(sd.InputError, match=r"cut\.csv\.gz cannot be read as an archive"):
        rows(tmp_path / "cut.csv.gz")
    (tmp_path / "big.csv.bz2").write_bytes(bz2.compress(bytes(10**6)) * 120)
    with pytest.raises(sd.InputError, match="would unpack to"):
        rows(tmp_path / "big.csv.bz2")


def test_a_zip_gives_its_table_and_not_the_paperwork(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        for name in ("17100009_MetaData.csv", "Table-Notes.txt", "17100009.pdf"):
            archive.writestr(name, "about,it\n1,2\n")
        archive.writestr("17100009.csv", TEXT)
    assert rows(tmp_path / "t.zip") == ROWS
    with zipfile.ZipFile(tmp_path / "t.zip", "a") as archive:
        archive.writestr("other.csv", "a,b\n1,2\n")
    with pytest.raises(sd.InputError, match=r"17100009\.csv, other\.csv"):
        rows(tmp_path / "t.zip")
    assert rows(tmp_path / "t.zip", layer="other")[0] == ["a", "b"]


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_utf8_and_latin1_in_one_file(tmp_path, mark):
    (tmp_path / "t.csv").write_bytes(mark + "id,n\nPeña,1\n".encode("latin-1") + "Peña,2\nŁódź,3\n".encode())
    with pytest.warns(sd.InputWarning) as notes:
        assert [row[0] for row in rows(tmp_path / "t.csv")] == ["id", "Peña", "Peña", "Łódź"]
    assert "mixes UTF-8 with cp1252" in str(notes[-1].message)


def test_a_word_that_is_utf8_by_chance_keeps_the_stated_encoding(write):
    names = ["PÓŁNOC", "Łódź", "Kraków"]
    assert [row[0] for row in rows(write(",1\n".join([*names, ""]), encoding="cp1250"), encoding="cp1250")] == names


def test_a_web_page_is_called_one(write):
    with pytest.raises(sd.InputError, match="a web page"):
        rows(write("<!DOCTYPE html>\n<html><body>Sign in, please</body></html>", "t.xls"))


def test_indents_outlast_the_trimming(write, tmp_path):
    table = [["area", "n"], ["Land", 3], ["  Town ", 1], ["    Ward", 2]]
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
    book.save(tmp_path / "named wrongly.csv")
    for path in (write("\n".join(f"{area},{n}" for area, n in table)), tmp_path / "named wrongly.csv"):
        (cells,) = read_contents(path).values()
        assert cells.grid[0].tolist() == ["area", "Land", "Town", "Ward"]
        assert {place: blanks.tolist() for place, blanks in cells.indents.items()} == {0: [0, 0, 2, 4]}


def test_names_over_empty_columns_never_reach_the_parser(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["id", "2000", *(f"Column{place}" for place in range(1, 2000))])
    book.active.append(["a", 12])
    book.save(tmp_path / "t.xlsx")
    widths, cells = [], sheets._cells
    monkeypatch.setattr(sheets, "_cells", lambda rows: widths.append(len(rows[0])) or cells(rows))
    assert (rows(tmp_path / "t.xlsx"), widths) == ([["id", "2000"], ["a", 12]], [2])
    book.active.cell(2, 2001, 5)
    book.save(tmp_path / "t.xlsx")
    assert rows(tmp_path / "t.xlsx")[1][-1] == 5


@pytest.mark.parametrize("document", [ROWS, [dict(zip(*ROWS, strict=True))]])
def test_json_rows(write, document):
    assert read_contents(write(json.dumps(document), "t.json")).to_dict("list") == {"id": ["Peña"], "pop2000": ["12"]}
