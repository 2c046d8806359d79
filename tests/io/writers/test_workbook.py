import openpyxl
import pandas as pd
import pytest

import spatiodemog as sd
from spatiodemog import cohorts
from spatiodemog.io.writers.workbook import write_workbook


def sheets(path):
    return pd.read_excel(path, None, engine="calamine", dtype={"Id": str})


@pytest.fixture
def forecast():
    ids = ["007", "=1+1", "b"]
    panel = sd.Panel(
        pd.DataFrame({2010: [90, 10, 40], 2020: [100, 0, 50]}, index=ids),
        parent=pd.Series(["01", "01", "02"], index=ids, name="county"),
        names=pd.Series(['=HYPERLINK("x")', "#N/A", "Bad\x07bell"], index=ids),
        groups=pd.DataFrame({"district/ward": ["x", "y", "x"]}, index=ids),
        source="A statistical office",
    )
    return sd.Forecast(pd.DataFrame({2030: [110.5, 4, 45], 2040: [120, 8, 40]}, index=ids), panel, "by hand")


def test_years_across_and_totals(forecast, tmp_path):
    write_workbook(forecast, tmp_path / "w.xlsx", assumptions={"Housing": "+none"}, notes=["Take care."])
    book = sheets(tmp_path / "w.xlsx")
    assert list(book) == ["Areas", "Totals", "By district ward", "About"]
    assert list(book["Areas"])[:8] == ["Id", "Name", "County", "2020 count", "2030", "2040", "Change", "Change %"]
    assert book["Areas"].iloc[0, 3:8].tolist() == [100, 110.5, 120, 20, 0.2]
    assert book["Totals"].iloc[:, :6].to_numpy().tolist() == [
        ["All areas", 3, 150, 159.5, 168, 18],
        ["01", 2, 100, 114.5, 128, 28],
        ["02", 1, 50, 45, 40, -10],
    ]
    assert book["By district ward"]["2040"].tolist() == [160, 8]
    about = dict(book["About"].to_numpy())
    expected = {"Method": "by hand", "Housing": "+none", "Source of the data": "A statistical office"}
    assert about.items() >= {**expected, "Note": "Take care."}.items()


def test_the_users_text_stays_text(forecast, tmp_path):
    write_workbook(forecast, tmp_path / "w.xlsx", assumptions={"=A1": "=B1"})
    book = openpyxl.load_workbook(tmp_path / "w.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n"}
    rows = list(book["Areas"].values)
    assert [row[:3] for row in rows[1:3]] == [("007", '=HYPERLINK("x")', "01"), ("=1+1", "#N/A", "01")]
    assert rows[2][7] is None  # no percent of nobody


def test_intervals_are_those_of_the_forecast(simulated, tmp_path):
    forecast = sd.VossKale().fit(simulated).forecast(simulated.years[-1] + 10, intervals=True)
    write_workbook(forecast, tmp_path / "w.xlsx")
    book, year = sheets(tmp_path / "w.xlsx"), forecast.years[-1]
    assert book["Intervals"][f"{year} high 95%"].tolist() == pytest.approx(forecast.bounds(year)["upper95"].tolist())
    assert book["Areas"][f"{year} low 80%"].tolist() == pytest.approx(forecast.bounds(year)["lower80"].tolist())
    sums = pd.concat([forecast.sum_intervals(groups).xs(year, level="year") for groups in ("all", "parent")])
    assert book["Totals"][f"{year} low 80%"].tolist() == pytest.approx(sums["lower80"].tolist())
    assert "simulated" in book["About"].iloc[0, 1].lower()


def test_ages_add_up_to_areas_and_to_totals(tmp_path):
    forecast = cohorts.SpatialFilter().fit(cohorts.simulate(6, kind="ages")).forecast(2030)
    write_workbook(forecast, tmp_path / "w.xlsx")
    book = sheets(tmp_path / "w.xlsx")
    for column in ("2020 count", "2030"):
        assert book["Ages"].groupby("Id")[column].sum().tolist() == pytest.approx(book["Areas"][column].tolist())
    whole = book["Ages of totals"][book["Ages of totals"].iloc[:, 0] == "All areas"]
    assert whole["Age"].iloc[:2].tolist() == ["0–4", "5–9"]
    assert whole.groupby("Age", sort=False)["2030"].sum().tolist() == pytest.approx(forecast.counts[-1].sum((0, 1)))
