"""The commands and their help. The work is in `jobs`, which loads only once a command runs."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import App, Group, Parameter

from .. import __version__
from .options import Output, Reading, Regression

app = App(
    name="spatiodemog",
    help="Small-area population forecasting with spatial econometrics. Start with: spatiodemog demo",
    version=__version__,
    default_parameter=Parameter(negative=()),
    group_arguments=Group("Arguments", sort_key=-1),
    group_parameters=Group("Options", sort_key=0),
    help_format="plaintext",
)
replicate = App(name="replicate", help="Rebuild a paper's tables and figures, ours beside the published.")
app.command(replicate)

Input = Annotated[str, Parameter(help="A boundary file or a table; or michigan or wisconsin.")]

_READING, _REGRESSION, _OUTPUT = Reading(), Regression(), Output()


@app.command
def demo(*, output: Output = _OUTPUT) -> None:
    """Run the whole analysis on the Michigan towns that come with the package."""
    from . import jobs

    jobs.demo(output)


@replicate.command
def wisconsin(*, control: Path | None = None, reading: Reading = _READING, output: Output = _OUTPUT) -> None:
    """Chi and Voss's Tables 1-3 and Figures 1-2, and the same models for 2010.

    For the paper's exact specification, give a --table with the columns id, pop1960, and young,
    house_value and old_housing for 1980 and 1990 (young1980 and so on).

    Parameters
    ----------
    control
        County projections, with the columns county, year and population. By default the counties' own trends.
    """
    from . import jobs

    jobs.replicate_wisconsin(control, reading, output)


@app.command
def fit(
    input: Input,
    /,
    *,
    model: Literal[2, 3, 4] | None = None,
    same_period: bool = False,
    regression: Regression = _REGRESSION,
    reading: Reading = _READING,
    output: Output = _OUTPUT,
) -> None:
    """Fit the regression models; write coefficients, diagnostics and residuals.

    Parameters
    ----------
    model
        One model to fit. All three by default.
    same_period
        Add the same-period spatial lag and error models, on the terms of the first model, for comparison.
    """
    from . import jobs

    jobs.fit(input, model, same_period, regression, reading, output)


@app.command
def forecast(
    input: Input,
    /,
    *,
    to: float,
    method: str = "model1",
    temper: bool = False,
    control: Path | None = None,
    control_to_trend: bool = False,
    round: bool = False,
    regression: Regression = _REGRESSION,
    reading: Reading = _READING,
    output: Output = _OUTPUT,
) -> None:
    """Forecast every area from the last census, or from --launch.

    Parameters
    ----------
    to
        The last year to forecast.
    method
        no-change, model1 (Voss-Kale), model2, model3 or model4.
    temper
        Pull rates in to the parent's mean ± 1.5 standard deviations, and apply the 80-year floor.
    control
        Scale areas to the parent totals in this table (parent, year, population).
    control_to_trend
        Scale areas to each parent's own extrapolation.
    round
        Round to whole people, keeping each parent's total.
    """
    from . import jobs

    adjustments = jobs.Adjustments(temper, control, control_to_trend, round)
    jobs.forecast(input, to, method, adjustments, regression, reading, output)


@app.command
def weights(
    input: Input,
    /,
    *,
    candidates: str | None = None,
    save: Literal["gal", "gwt"] | None = None,
    reading: Reading = _READING,
    output: Output = _OUTPUT,
) -> None:
    """Rank weights matrices by Moran's I of the last period's growth.

    Parameters
    ----------
    candidates
        The weights to compare, such as "knn:5,queen,mine.gal". About 40 by default.
    save
        Also write the first in the ranking as a GAL or GWT file.
    """
    from . import jobs

    jobs.weights(input, candidates, save, reading, output)


@app.command
def explore(
    input: Input,
    /,
    *,
    out: Path = _OUTPUT.out,
    no_open: bool = False,
    regression: Regression = _REGRESSION,
    reading: Reading = _READING,
) -> None:
    """Write and open an interactive page for choosing weights. It needs no server or network.

    Parameters
    ----------
    out
        The folder to write explorer.html to.
    no_open
        Do not open the page in a browser.
    """
    from . import jobs

    jobs.explore(input, out, no_open, regression, reading)
