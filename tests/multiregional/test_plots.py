import numpy as np
import pytest

from spatiodemog import multiregional as mr


@pytest.mark.parametrize("name", mr.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(mr, name).__doc__


def test_the_charts_show_the_results_and_say_simulated(system):
    projection, flows = system.project(), mr.LogLinear().fit(system)
    ages = mr.CoaleTrussell.fit(system.events["births"], system.population)
    figures = [
        mr.plot_life_expectancy(system.birthplaces),
        mr.plot_projection(projection, system.two_stage()),
        mr.plot_ages(projection, system.stable()),
        mr.plot_flows(flows),
        mr.plot_schedule(ages, "Simulated data"),
    ]
    assert all(figure.get_suptitle().startswith("Simulated data: ") for figure in figures)
    bars, lines, steps, dots, curve = (figure.axes[0] for figure in figures)
    np.testing.assert_allclose(
        [bar.get_width() for bar in bars.patches], system.birthplaces.life_expectancy().unstack()
    )
    np.testing.assert_allclose(
        lines.lines[0].get_ydata() / 100 + 1, projection.totals.loc["R1"] / system.population["R1"].sum()
    )
    assert len({ax.get_ylim() for ax in figures[1].axes}) == 1
    assert [patch.get_data().values.sum() for patch in steps.patches] == pytest.approx([100] * 3)
    np.testing.assert_allclose(dots.collections[0].get_offsets(), np.column_stack([flows.flows, flows.observed]))
    np.testing.assert_allclose(curve.lines[0].get_ydata(), 1000 * ages.fitted)


def test_many_regions_are_cut_to_the_largest(random_tables):
    system = mr.read_system(*random_tables(26))
    figure = mr.plot_life_expectancy(system)
    assert "the 24 largest of 26 regions" in figure.get_suptitle()
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["Region of birth", "Elsewhere"]


def test_names_stay_text(random_tables):
    tables = (table.replace({"r00": r"$\bad{$", "r01": "_hidden"}) for table in random_tables(2))
    figure = mr.plot_life_expectancy(mr.read_system(*tables))
    figure.canvas.draw()
    assert len(figure.legends[0].get_texts()) == 2
