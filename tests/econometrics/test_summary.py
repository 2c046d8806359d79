import io
import sys

import pytest
from markdown_it import MarkdownIt

import spatiodemog as sd
from spatiodemog.common.text_table import TextTable


@pytest.fixture(scope="module")
def fits(simulated):
    return [sd.ChiVoss(number, robust=number == 3).fit(simulated) for number in (2, 3)]


def test_fits_stand_side_by_side_with_gaps_for_absent_terms(fits):
    table = sd.summary(fits)
    rows = {row[0]: row[1:] for section in table.sections for row in section}
    estimate, error, _ = fits[1].coefficients.loc["W(previous_growth)"]
    assert rows["W(previous_growth)"][:5] == ["", "", "", f"{estimate:.4f}", f"{error:.4f}"]
    assert rows["AIC"][::3] == [f"{fit.diagnostics().loc['aic', 'value']:.2f}" for fit in fits]
    assert str(table).startswith("Simulated data")
    assert "Model 3: robust standard errors (HC1)." in table.notes
    assert str(fits[0].summary()) == str(sd.summary(fits[0]))


def test_markdown_renders_as_a_table_and_keeps_users_text_as_text():
    table = TextTable("<b>t</b>", ["", "x"], [[["a|b *c* _d_ e_f [g](h)", "<0.001"]]], [])
    page = MarkdownIt().enable("table").render(table.to_markdown())
    assert "<td>a|b *c* _d_ e_f [g](h)</td>" in page
    assert "&lt;0.001</td>" in page
    assert "<b>" not in page
    assert "<b>" not in table.to_html()


def test_latex_escapes_and_has_a_cell_per_column(fits):
    latex = sd.summary(fits).to_latex()
    assert r"\begin{tabular}{lrrrrrr}" in latex
    assert {line.count("&") for line in latex.splitlines() if line.endswith(r"\\")} == {6}
    assert r"previous\_growth" in latex
    assert latex.isascii()
    assert r"50\% \& \$ & $-$1 \\" in TextTable("t", ["", "x"], [[["50% & $", "-1"]]], []).to_latex()


def test_model1_has_no_regression_summary(simulated):
    with pytest.raises(sd.InputError, match="annual_change"):
        sd.summary(sd.VossKale().fit(simulated))


def test_the_table_for_a_journal(layer):
    fits = [sd.regress("CRIME ~ INC", layer, model=model, weights="queen") for model in ("ols", "lag")]
    table = sd.summary(fits, journal=True)
    rows = [[cell.strip() for cell in row] for section in table.sections for row in section]
    (estimate, error, _), impact = fits[1].coefficients.loc["INC"], fits[1].impacts().loc["INC"]
    assert [rows[2][::2], rows[3][::2]] == [["INC", f"{estimate:.4f}***"], ["", f"({error:.4f})"]]
    assert ["Total impact: INC", "", f"{impact['total']:.4f}***"] in rows
    assert rf"$-${-estimate:.4f}\rlap{{$^{{***}}$}} \\" in table.to_latex()
    assert f"<td>{estimate:.4f}***</td>" in table.to_html()
    assert f">{estimate:.4f}***</td>" in MarkdownIt().enable("table").render(table.to_markdown())


def test_fits_of_other_outcomes_are_not_compared_silently(layer):
    fits = [sd.regress(formula, layer) for formula in ("CRIME ~ INC", "log(CRIME) ~ INC")]
    assert "cannot be compared" in sd.summary(fits).notes[-1]
    assert "cannot be compared" not in str(sd.summary(fits[0], fits[0]))


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp437"])
def test_any_table_prints_on_a_legacy_console(monkeypatch, encoding):
    table = TextTable("1 − R²", ["", "≤"], [[["Łódź", "1"], ["b", "2"]]], ["a − b"])
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding=encoding))
    print(table, flush=True)
    lines = console.buffer.getvalue().decode(encoding).splitlines()
    assert (lines[0][:5], lines[-1], lines[4][:6]) == ("1 - R", "a - b", r"\u0141")
    assert len({len(line) for line in lines[1:-1]}) == 1
    assert "Łódź" in table.to_markdown()
