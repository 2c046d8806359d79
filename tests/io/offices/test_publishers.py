"""The offices' own layouts: invented files, and real downloads where they are at hand."""

import pytest

import spatiodemog as sd

EXPECTED = {"ZZ1": {2019: 4000, 2020: 5000}, "ZZ2": {2019: 7000, 2020: 6000}}
ROWS = [(id, year, count) for id, own in EXPECTED.items() for year, count in own.items()]


def lines(header, form):
    return "\n".join([header, *(form.format(*row, row[2] // 1000) for row in ROWS)])


@pytest.mark.parametrize(
    "text",
    [
        lines("DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG", "X:Y(1.0),01/01/23 23:00:00,A,{},{},{},"),
        lines("REF_AREA: Area,TIME_PERIOD: Time,OBS_VALUE,UNIT_MULT: Scale", "{0}: {0}ia,{1},{3},3: Thousands"),
        lines("REF_DATE,GEO,DGUID,SCALAR_ID,VECTOR,VALUE", "{1}-07,{0},A{0},0,v{0},{2}"),
        "sex,geo\\time\t2019 \t2020 \nF,ZZ1\t1 \t2 \nT,ZZ1\t4000 b\t5000 \nF,ZZ2\t: \t3 \nT,ZZ2\t7000 \t6000 ep\n",
        "Country Code,2019,2020\nZZ1,4000,5000\nWLD,99000,99100\nHIC,9000,9100\nZZ2,7000,6000\n",
        "Tabelle 1;;\n;Stichtag;Stichtag\n;31.12.2019;31.12.2020\nZZ1;4000;5000\nZZ2;7000;6000\n___\n© Amt, 2021\n",
    ],
)
def test_layouts(write, text):
    assert sd.read_panel(write(text)).population.to_dict("index") == EXPECTED


@pytest.mark.parametrize(
    ("name", "expected"),
    [("cc-est2019.csv", {2010: 9030, 2011: 9150}), ("cc-est2023.csv", {2020: 9001, 2021: 9030, 2022: 9150})],
)
def test_coded_years(write, name, expected):
    rows = "".join(f"050,06,001,{code},{count}\n" for code, count in enumerate([9000, 9001, 9030, 9150], 1))
    assert (
        sd.read_panel(write("SUMLEV,STATE,COUNTY,YEAR,POPESTIMATE\n" + rows, name)).population.loc["06001"].to_dict()
        == expected
    )


def test_july_estimates_reach_the_official_method_as_such(write):
    text = (
        "SUMLEV,STATE,COUNTY,POPESTIMATE2016,POPESTIMATE2017,POPESTIMATE2018,POPESTIMATE2019\n50,6,1,700,800,900,1000"
    )
    fit = sd.WisconsinOfficial().fit(sd.read_panel(write(text)))
    assert (fit.audit()["g_adjusted"].item(), fit.forecast(2040).population[2040].item()) == (100, 3100)


def test_a_code_means_what_its_product_makes_it_and_a_survey_gives_way(write):
    def download(name, code, count):
        return write(f"GEO_ID,NAME,{code}\n0500000US06001,A,{count}\n", f"{name}-Data.csv")

    def counts(*tables):
        return sd.read_panel(download("DECENNIALPL2020.P1", "P1_001N", 120), tables).population.iloc[0].to_dict()

    census, survey = download("DECENNIALSF12010.P3", "P003001", 100), download("ACSDT5Y2010.B01003", "B01003_001E", 96)
    assert counts(census, survey) == counts(survey, census) == {2010: 100, 2020: 120}
    for name, code, who in (
        ("PL2010.P3", "P003001", "adults"),
        ("SF32000.P002", "P002001", "the people in the sample"),
    ):
        with pytest.warns(sd.InputWarning, match=f"counts {who}"):
            assert counts(survey, download(f"DECENNIAL{name}", code, 70)) == {2010: 96, 2020: 120}
    with pytest.raises(sd.InputError, match="does not say which this is"):
        counts(download("towns_2010", "P003001", 70))


@pytest.mark.parametrize(
    ("names", "options", "areas", "people"),
    [
        (["ers_PopulationEstimates.csv"], {}, 3220, 330_362_587),
        (["cbs_Bevolkingsontwikkeling.csv"], {}, 380, 17_181_084),
        (["17100009.csv"], {"launch": 2023.5}, 13, 40_083_484),
        (["co-est2019-annres.xlsx"], {}, 3142, 328_239_523),
        (["E-4_2010-2020.xlsx"], {"sheet": "Table 2 City County"}, 539, 39_648_938),
        (["demo_r_pjanaggr3.tsv"], {"where": ["sex=T", "age=TOTAL"]}, 1338, 562_764_650),
        (["demo_r_pjanaggr3_page_linear.csv.gz"], {}, 462, 108_020_841),
        ([f"demo_fr_{year}.csv" for year in (1968, 1975, 1982)], {}, 36_452, 54_334_871),
    ],
)
def test_real_downloads(real_data, names, options, areas, people):
    first, *others = (real_data / "published" / name for name in names)
    if not first.exists():
        pytest.skip("needs published/ in SPATIODEMOG_DATA")
    panel = sd.read_panel(first, others, **options)
    assert (len(panel), panel.base.sum()) == (areas, people)
