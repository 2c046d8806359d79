import json

import numpy as np
import pytest

import spatiodemog as sd
from spatiodemog.io.files.contents import read_contents

HEAD = """CHARSET="ANSI";
CODEPAGE="iso-8859-2";
LANGUAGE="sl";
LANGUAGES="sl","en";
TITLE="People; by DATA=town";
STUB="občina","spol";
STUB[en]="town","sex";
HEADING="leto";
VALUES("občina")="Šent"
"ilj","Log, Dragomer (east)";
VALUES[en]("town")="x","y";
VALUES("spol")="Skupaj","Moški";
VALUES("leto")="2020","2021";
TIMEVAL("leto")=TLIST(A1),"2020","2021";
CODES("občina")="001","002";
ELIMINATION("spol")="Skupaj";
ELIMINATION("občina")=YES;
"""
CELLS = [(code, sex, year) for code in ("001", "002") for sex in ("Skupaj", "Moški") for year in ("2020", "2021")]


def px(write, text):
    return read_contents(write(text, "t.px", "iso-8859-2"))


def test_pc_axis(write):
    frame = px(write, HEAD + 'DATA=\n10 11.5\n4 "-"\n".." 21\n9 8;\n')
    assert list(frame[["občina code", "spol", "leto"]].itertuples(index=False, name=None)) == CELLS
    assert frame["občina"].unique().tolist() == ["Šentilj", "Log, Dragomer (east)"]
    np.testing.assert_equal(frame["value"].to_numpy(), [10, 11.5, 4, 0, np.nan, 21, 9, 8])
    assert frame["flag"].dropna().to_dict() == {3: "-", 4: ".."}
    assert (frame.attrs["roles"], frame.attrs["totals"]) == ({"time": "leto"}, {"spol": "Skupaj"})


def test_pc_axis_with_keys_leaves_out_rows_of_zeros(write):
    keys = 'KEYS("občina")=CODES;KEYS("spol")=VALUES;DATA=\n"002","Moški",9 8\n"001","Skupaj",10 11;'
    assert px(write, HEAD + keys)["value"].tolist() == [10, 11, 0, 0, 0, 0, 9, 8]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "DATA=1 2 3;", "3 values for 8 cells"),
        (HEAD, "DATA= should stand"),
        ('STUB="a";DATA=1;', "values of 'a' are not listed"),
        ('STUB="a', "does not end"),
    ],
)
def test_a_damaged_pc_axis_file(write, text, message):
    with pytest.raises(sd.InputError, match=message):
        px(write, text)


ORDER = {"id": ["Region", "Tid"], "size": [2, 3], "role": {"time": ["Tid"]}}
DIMENSIONS = {
    "Tid": {"category": {"index": ["2019", "2020", "2021"]}},
    "Region": {"category": {"index": {"02": 1, "01": 0}, "label": {"02": "Bø", "01": "Ås"}}},
}


@pytest.mark.parametrize(
    "document",
    [
        {**ORDER, "dimension": DIMENSIONS, "value": [1, 2, None, 4, 5, 6], "status": {"1": "b"}},
        {**ORDER, "dimension": DIMENSIONS, "value": {"5": 6, "0": 1, "1": 2, "3": 4, "4": 5}, "status": {"1": "b"}},
        {"dataset": {"dimension": DIMENSIONS | ORDER, "value": [1, 2, None, 4, 5, 6], "status": [None, "b"]}},
    ],
)
def test_json_stat(write, document):
    frame = read_contents(write(json.dumps(document), "t.json")).set_index(["Region code", "Region", "Tid"])
    assert frame["value"].dropna().unstack().fillna(0).to_numpy().tolist() == [[1, 2, 0], [4, 5, 6]]
    assert frame["flag"].dropna().to_dict() == {("01", "Ås", "2020"): "b"}
    assert frame.attrs["roles"] == {"time": "Tid"}


def test_json_stat_with_too_few_values(write):
    with pytest.raises(sd.InputError, match="2 values for 6 cells"):
        read_contents(write(json.dumps({**ORDER, "dimension": DIMENSIONS, "value": [1, 2]}), "t.json"))
