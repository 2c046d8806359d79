"""An ordinary file gives the same panel as a clean one."""

import csv
import io
import zipfile
from datetime import datetime

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spatiodemog as sd
from spatiodemog.common.messages import collecting
from spatiodemog.io.files import disk
from spatiodemog.io.tables.headers import meaning

ROWS = [["01", "Añasco", 1200, 13400], ["02", "Bay, East", 850, 1990], ["03", "Cole", 1234567, 2000]]
EXPECTED = {id: {1990: first, 2000: last} for id, _, first, last in ROWS}
HEADER = ["id", "name", "pop1990", "pop2000"]


def text_of(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue()


def counts(source, **options):
    return sd.read_panel(source, **options).population.to_dict("index")


@pytest.mark.parametrize(
    "name",
    [
        *("pop1990", "pop_1990", "1990", "1990 census", "census1990pop", "popestimate1990", "population, 1990"),
        *("final 1/1/1990 estimate", "april 1, 1990 census", "1 april 1990", "x1990", "1990 [yr1990]", "1990*"),
        *("total population (1990)", "1990-04-01 00:00:00", "1990.0", "einwohner 31.12.1990", "1990: persons: total"),
    ],
)
def test_names_of_counts(name):
    assert meaning(name)[:2] == ("population", 1990)


@pytest.mark.parametrize(
    "name",
    ["households 1990", "pop density 1990", "pop change 1980-1990", "male pop 1990", "pop65_1990", "married 1990"],
)
def test_names_that_are_not_counts(name):
    assert meaning(name).variable != "population"


def test_two_digit_years_are_read_aloud_and_ages_are_not_years(write):
    with pytest.warns(sd.InputWarning, match="pop_90 as 1990, pop_00 as 2000, pop_10 as 2010"):
        panel = sd.read_panel(write("id,POP_90,POP_00,POP_10,POP_65,old90\na,1,2,3,4,5\n"))
    assert (panel.years, panel.covariates["old"].columns.tolist()) == ((1990, 2000, 2010), [1990])


def test_a_census_goes_before_an_estimate_and_a_projection_is_no_count(write):
    with pytest.warns(sd.InputWarning, match=r"'2000 estimate'.*'2030 projection'"):
        found = counts(write("id,1990,2000 Estimate,2000 Census,2030 Projection,total1980\na,1,2,3,4,5\n"))
    assert found == {"a": {1990: 1, 2000: 3}}


@given(
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    separator=st.sampled_from(["", ",", ".", " ", "\xa0", "'"]),
    titles=st.sampled_from([[], [["Table 1"]], [["Population by town", " 1990 and 2000"], [], ["Source:", "Census"]]]),
    header=st.sampled_from([HEADER, ["ID", "Name", "POP_90", "POP_00"], ["GEOID", "NAME", "1990 Census", "2000"]]),
    total=st.sampled_from([None, ["Total", ""], ["", "TOTAL"], ["55", "Wisconsin"], ["", ""]]),
    notes=st.sampled_from([[], [[], ["Revised"]], [["Source: Census", " 1990", " 2000"], ["* revised in 2003"]]]),
    padded=st.booleans(),
    margin=st.booleans(),
    order=st.permutations(ROWS),
)
@settings(max_examples=150)
def test_any_mix_of_ordinary_mess(
    tmp_path_factory, delimiter, encoding, separator, titles, header, total, notes, padded, margin, order
):
    sums = [] if total is None else [[*total, *(sum(row[place] for row in ROWS) for place in (2, 3))]]
    body = [[*row[:2], *(f"{count:,}".replace(",", separator) for count in row[2:])] for row in order + sums]
    rows = [*titles, header, body[0], [], *body[1:], *notes]
    rows = [[""] * margin + row + [""] * (4 - len(row)) * padded if row or padded else row for row in rows]
    path = tmp_path_factory.mktemp("mess") / "table.csv"
    path.write_bytes(text_of(rows, delimiter).encode(encoding))
    panel = sd.read_panel(path)
    assert (panel.population.to_dict("index"), panel.names["01"]) == (EXPECTED, "Añasco")


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks_with_titles_merged_headers_and_notes(tmp_path, suffix):
    rows = [
        ["Population of the towns"],
        [],
        ["id", "name", "Population", None],
        [None, None, 1990, 2000],
        *ROWS[:2],
        ["03", "Cole", "1,234,567", 2000],
        ["Total", None, 1236617, 17390],
        ["Note: counts are as revised."],
    ]
    sheets = {"About": [["These are invented towns."]], "Counts": rows}
    path = tmp_path / f"census.{suffix}"
    if suffix == "xls":
        book = pytest.importorskip("xlwt").Workbook()
        for name, cells in sheets.items():
            sheet = book.add_sheet(name)
            for row, column, cell in ((r, c, cell) for r, line in enumerate(cells) for c, cell in enumerate(line)):
                sheet.write(row, column, cell)
        book.save(path)
    else:
        with pd.ExcelWriter(path) as book:
            for name, cells in sheets.items():
                pd.DataFrame([pd.Series(row, dtype=object) for row in cells]).to_excel(
                    book, sheet_name=name, header=False, index=False
                )
    with collecting() as notes:
        assert counts(path) == EXPECTED
    for told in ("sheet 'Counts'", "above the header", "below the table", "of totals"):
        assert told in " ".join(notes())


def test_two_sheets_of_counts_need_a_choice_and_dates_may_head_columns(tmp_path, write):
    table = pd.DataFrame(ROWS, columns=["id", "name", datetime(1990, 4, 1), datetime(2000, 4, 1)])
    with pd.ExcelWriter(tmp_path / "census.xlsx") as book:
        table[:2].to_excel(book, sheet_name="Draft", index=False)
        table.to_excel(book, sheet_name="Final", index=False)
    with pytest.raises(sd.InputError, match=r"Draft, Final.*--sheet"):
        counts(tmp_path / "census.xlsx")
    assert counts(tmp_path / "census.xlsx", sheet="final") == EXPECTED
    with pytest.raises(sd.InputError, match="no workbook"):
        counts(write(text_of([HEADER, *ROWS])), sheet="Final")


def test_stata_and_parquet(tmp_path):
    table = pd.DataFrame(ROWS, columns=HEADER)
    table.to_stata(tmp_path / "census.dta", version=118, write_index=False)
    table.set_index("id").to_parquet(tmp_path / "census.parquet")
    assert counts(tmp_path / "census.dta") == counts(tmp_path / "census.parquet") == EXPECTED


@pytest.mark.parametrize(
    ("text", "options", "first", "share"),
    [
        ("id;1990;2000;old\na;1.234;900;0,125\n", {}, 1234, 0.125),
        ("id;1990;2000;old\na;1.234;900;4.125\n", {}, 1234, 4.125),
        ("id;1990;2000;old\na;1234,5;900;12,5 %\n", {}, 1234.5, 12.5),
        ('id,1990,2000,old\na,"1,234",900,"$1,200.50"\n', {}, 1234, 1200.5),
        ("sep=;\nid;1990;2000;old\na;1,234;900;1,5\n", {"decimal": "comma"}, 1.234, 1.5),
        ("id,1990,2000,old\na,1.234,900,1\n", {"decimal": "comma"}, 1234, 1),
        ("id,1990,2000,old\na,1.234,900,1\n", {"decimal": "point"}, 1.234, 1),
    ],
)
def test_separators(write, text, options, first, share):
    panel = sd.read_panel(write(text), **options)
    assert (panel.population.loc["a", 1990], panel.covariate("old", 1990).item()) == (first, share)


@pytest.mark.parametrize("mark", ["", "(X)", "-", "N/A", "NA", "..", "—", "#N/A", "null"])
def test_marks_for_missing_values_even_in_the_first_and_last_rows(write, mark):
    with pytest.warns(sd.InputWarning, match=r"missing in 1990 for 2 areas \(a, New Lake Town\)|New Lake Town, a"):
        panel = sd.read_panel(write(f"id,1990,2000\na,{mark},5\nb,1,2\nNew Lake Town,{mark},7\n"))
    assert panel.population[1990].isna().sum() == 2


@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Białystok"), ("cp1251", "Самара"), ("cp932", "札幌市")])
def test_other_code_pages_are_asked_for_with_their_readings(write, encoding, name):
    path = write(f"id,name,1990,2000\na,{name},1,2\n", encoding=encoding)
    with pytest.raises(sd.InputError, match=f"'{name}' in {encoding}.*--encoding"):
        sd.read_panel(path)
    assert sd.read_panel(path, encoding=encoding).names["a"] == name


def test_a_long_table_with_dates_and_a_total(write):
    rows = [
        [id, date, count]
        for id, _, *both in ROWS
        for date, count in zip(("1990-04-01", "2000-04-01"), both, strict=True)
    ]
    rows += [["state", "1990-04-01", 1236617], ["state", "2000-04-01", 17390]]
    with pytest.warns(sd.InputWarning, match="'state', whose counts are the total"):
        assert counts(write(text_of([["Town", "Date", "Total population"], *rows]))) == EXPECTED


def test_ids_survive_guards_and_separators(write):
    assert list(counts(write('id,1990,2000\n"=""007""",1,2\n\'=x,1,3\n"1,001",2,2\n'))) == ["007", "1,001", "=x"]


def test_parts_are_added_only_on_request(write):
    path = write("id,county,1990,2000\na,y,1,2\nb,x,5,5\na,x,10,20\n")
    with pytest.raises(sd.InputError, match="--sum-parts"):
        counts(path)
    assert counts(path, sum_parts=True, parent="county")["a"] == {1990: 11, 2000: 22}


def test_limits_refuse_before_reading(tmp_path, write, monkeypatch):
    with (
        zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("a.shp", "w") as part,
    ):
        for _ in range(11):
            part.write(bytes(10**7))
    with pytest.raises(sd.InputError, match="would unpack to"):
        sd.read_panel(tmp_path / "big.zip")
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(disk.MAX_TEXT_BYTES + 1)
    with pytest.raises(sd.InputError, match="the limit for its kind is 8 GB"):
        sd.read_panel(tmp_path / "huge.csv")
    monkeypatch.setattr("spatiodemog.areas.panel.MAX_AREAS", 2)
    with pytest.raises(sd.InputError, match="the limit is 2"):
        sd.read_panel(write(text_of([HEADER, *ROWS])))
