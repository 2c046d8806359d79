"""The layouts of US downloads, on invented places."""

import pandas as pd
import pytest

import spatiodemog as sd

LAYER = pd.DataFrame({"GEOID": ["0600190010", "0600190020"]})
EXPECTED = {"0600190010": {2010: 100, 2020: 120}, "0600190020": {2010: 50, 2020: 40}}


def download(code, first, second):
    return (
        f'"GEO_ID","NAME","{code}","H1_001N",\n"Geography","Geographic Area Name"," !!Total:"," !!Total:",\n'
        f'"0400000US06","A state","999","9",\n"0600000US0600190010","A, B County","{first}","3",\n'
        f'"0600000US0600190020","C, B County","{second}","4",\n'
    )


def test_data_census_gov_with_a_file_for_each_year(write):
    tables = [
        write(download("P001001", 100, 50), "DECENNIALSF12010.P1-Data.csv"),
        write(download("P1_001N", 120, 40), "DECENNIALPL2020.P1_2024-03-05T101500.csv"),
    ]
    assert sd.read_panel(LAYER, tables).population.to_dict("index") == EXPECTED
    assert sd.read_panel(*tables).population.to_numpy().tolist() == [[100, 120], [50, 40]]
    with pytest.raises(sd.InputError, match="does not say which year"):
        sd.read_panel(write(download("P1_001N", 1, 2)))
    with pytest.raises(sd.InputError, match="table view"):
        sd.read_panel(write("Label (Grouping),A town,B town\nTotal:,5,6\nMale:,2,3\n"))


def test_data_census_gov_with_years_in_the_descriptions(write):
    text = (
        "GEO_ID,C1,C2\nid,Total population 2010,2020 Census\n0600000US0600190010,100,120\n0600000US0600190020,50,40\n"
    )
    assert sd.read_panel(LAYER, write(text)).population.to_dict("index") == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "GISJOIN,STATE,NAME2010,NAME2020,AV0AA2010,AV0AA2020\nGIS Join Match Code,State,Name,Name,2010: Persons: Total,"
        "2020: Persons: Total\nG060001090010,S,Old,A,100,120\nG060001090020,S,C,,50,40\n",
        "GISJOIN,YEAR,NAME,AV0AA\nG060001090010,2010,Old,100\nG060001090010,2020,A,120\nG060001090020,2010,C,50\n"
        "G060001090020,2020,C,40\n",
    ],
)
def test_nhgis_by_column_and_by_row(write, text):
    panel = sd.read_panel(LAYER, write(text))
    assert (panel.population.to_dict("index"), panel.names.tolist()) == (EXPECTED, ["A", "C"])


ESTIMATES = """SUMLEV,STATE,COUNTY,PLACE,COUSUB,NAME,CENSUS2010POP,POPESTIMATE2010,POPESTIMATE2020
40,6,0,0,0,State,149,150,160
50,6,1,0,0,County,149,150,160
162,6,0,500,0,City,A,30,35
61,6,1,0,90010,A,99,100,120
61,6,1,0,90020,C,50,50,40
"""


def test_subcounty_estimates_that_lost_their_zeros(write):
    with pytest.warns(sd.InputWarning, match="Read 061; --level"):
        panel = sd.read_panel(write(ESTIMATES))
    assert (panel.population.to_dict("index"), panel.parent.tolist()) == (EXPECTED, ["06001", "06001"])
    assert sd.read_panel(write(ESTIMATES), level="50").ids.tolist() == ["06001"]
    with pytest.warns(sd.InputWarning, match="level 162 holds 35 of the states' 160"):
        assert sd.read_panel(pd.DataFrame({"geoid": ["0600500"]}), write(ESTIMATES)).population[2020].item() == 35
    with pytest.raises(sd.InputError, match="no summary level 157"):
        sd.read_panel(write(ESTIMATES), level="157")


@pytest.mark.parametrize(("level", "parents"), [(None, 72), ("050", 1)])
def test_each_complete_level_of_the_real_file_adds_up_to_the_state(real_data, level, parents):
    path = real_data / "wisconsin/sub-est2019_55.csv"
    panel, state = sd.read_panel(path, level=level), sd.read_panel(path, level="040")
    assert panel.population.sum().equals(state.population.sum())
    assert (panel.years, panel.parent.nunique()) == (tuple(range(2010, 2020)), parents)
