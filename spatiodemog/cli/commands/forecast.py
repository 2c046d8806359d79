"""The ``forecast`` command."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from cyclopts import Group, Parameter

import spatiodemog as sd

from ...common.messages import InputError, listing, note
from ...models.methods import HELP, model_named
from ..app import app
from ..formulas import ESTIMATION, Estimation, with_formulas
from ..options import (
    ADJUSTMENTS,
    OUTPUT,
    READING,
    REGRESSION,
    TRENDS,
    Adjustments,
    Input,
    Output,
    Reading,
    Regression,
    Trends,
)

if TYPE_CHECKING:
    import pandas as pd

    from ..results import Results


@Parameter(name="*", group=Group("One total, and uncertainty", sort_key=0.4))
@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    total: str | None = None
    """Scale all areas to one total, such as a national projection: 5900000 for --to, or "2030=5.8e6,2040=5.9e6"."""
    total_error: float | None = None
    """How good --total or --control is: 3 means within 3% in the last year, four times in five. Certain by default."""
    above: float | None = None
    """Write chances.csv, with the chance of more than this many people; and add it to the sums."""
    paths: int | None = None
    """Write this many possible futures of every area to paths.csv."""
    seed: int = 0
    """The seed of those paths."""
    no_intervals: bool = False
    """Leave out the 80% and 95% intervals, which need the method to be run from earlier censuses too."""


UNCERTAINTY = Uncertainty()


@app.command
def forecast(
    input: Input,
    /,
    *,
    to: float,
    method: Annotated[str, Parameter(help=HELP)] = "auto",
    sum_by: str | None = None,
    chart: str | None = None,
    land_area: str | None = None,
    uncertainty: Uncertainty = UNCERTAINTY,
    adjustments: Adjustments = ADJUSTMENTS,
    estimation: Estimation = ESTIMATION,
    regression: Regression = REGRESSION,
    trends: Trends = TRENDS,
    reading: Reading = READING,
    output: Output = OUTPUT,
) -> None:
    """Forecast every area from the last census, or from --launch.

    Parameters
    ----------
    to
        The last year to forecast.
    sum_by
        A column to add the areas up by, such as the municipality that straddles two counties.
    chart
        The ids of areas to chart, such as "Alma,Caro".
    land_area
        For auto: the column of each area's extent, if it is not named like km2, sqmi or aland.
    """
    from ..inputs import configured, items, load_limits, load_panel, load_totals, regression_settings, trend_settings
    from ..results import writing
    from ..sections.forecasts import write_forecast

    model, *others = with_formulas([model_named(method)], estimation)
    if others:
        raise InputError("A forecast is by one --model. To compare several, use backtest.")
    _refuse_clashes(adjustments, uncertainty)
    total = None if uncertainty.total is None else _total_in(uncertainty.total)
    if adjustments.temper and isinstance(model, sd.WisconsinOfficial):
        note(f"{model.name} tempers its rates itself, so --temper changes nothing.")
        adjustments = replace(adjustments, temper=False)
    panel = load_panel(input, reading, groups=items(sum_by))
    charted = panel.subset(items(chart)).ids if chart else None
    totals = (
        load_totals(adjustments.control, panel, reading, adjustments.control_where) if adjustments.control else None
    )
    settings = regression_settings(regression, panel) | trend_settings(trends, reading)
    settings |= {"totals": totals} if isinstance(model, sd.Share) and not _is_one_total(totals, panel) else {}
    (model,) = configured([model], settings | ({"land_area": land_area} if land_area else {}))
    fitted = model.fit(panel)
    result = fitted.forecast(to, intervals=not uncertainty.no_intervals)
    if adjustments.temper:
        result = result.temper()
    if adjustments.control or adjustments.control_to_trend:
        result = result.control(totals, uncertainty.total_error if adjustments.control else None)
    if total is not None:
        result = result.control_total(total, uncertainty.total_error)
    if adjustments.limits:
        result = result.limit(**load_limits(adjustments.limits, reading))
    result = result.round() if adjustments.round else result
    with writing(output, panel, f"population forecast to {result.years[-1]}") as results:
        write_forecast(results, fitted, result)
        if charted is not None:
            results.picture("fan", lambda: sd.plot_forecast(result, items(chart)))
            results.picture("curves", lambda: sd.plot_curves(panel, items(chart), to=to))
        _write_uncertainty(results, result, sum_by, uncertainty)


def _refuse_clashes(adjustments: Adjustments, uncertainty: Uncertainty) -> None:
    if adjustments.control and adjustments.control_to_trend:
        raise InputError("--control and --control-to-trend both set the parent totals. Choose one.")
    if adjustments.control and uncertainty.total is not None:
        raise InputError("The totals of --control already add up to one for the study area. Leave out it or --total.")
    if uncertainty.total_error is not None and uncertainty.total is None and not adjustments.control:
        raise InputError("--total-error is the error of --total or of --control. Give one of them, or leave it out.")
    asked = {"--total-error": uncertainty.total_error, "--above": uncertainty.above, "--paths": uncertainty.paths}
    if uncertainty.no_intervals and (needs := [flag for flag, value in asked.items() if value is not None]):
        raise InputError(f"--no-intervals leaves nothing for {listing(needs)} to work on. Leave out one or the other.")


def _is_one_total(totals: pd.Series | pd.DataFrame | None, panel: sd.Panel) -> bool:
    return totals is not None and panel.parent is not None and list(totals.index) == ["all"]


def _total_in(text: str) -> float | dict[float, float]:
    """One number, or numbers by year. Thousands may be set off by commas, spaces or underscores.

    >>> _total_in("5,900,000"), _total_in("2030=5.8e6, 2040=5 900 000")
    (5900000.0, {2030.0: 5800000.0, 2040.0: 5900000.0})
    """
    plain = re.sub(r"(?<=\d)[ ,_](?=\d{3}(?![\d=]))", "", text)
    try:
        if "=" not in plain:
            return float(plain)
        return {float(year): float(people) for year, people in (part.split("=") for part in plain.split(","))}
    except ValueError:
        raise InputError(
            f'--total {text} is neither a number nor numbers by year, such as "2030=5800000,2040=5900000". '
            "For a table of years and totals, use --control."
        ) from None


def _write_uncertainty(results: Results, result: sd.Forecast, sum_by: str | None, uncertainty: Uncertainty) -> None:
    """Sums, the chances of passing a number, and sample paths."""
    if sum_by:
        results.csv("sums", result.sums_frame(sum_by, uncertainty.above))
    if result.has_intervals:
        results.csv("total", result.sums_frame(above=uncertainty.above).drop(columns="group"))
    if uncertainty.above is not None:
        results.csv("chances", result.probability(above=uncertainty.above).stack().round(4).reset_index(name="p_above"))
    if uncertainty.paths is not None:
        results.csv(
            "paths", result.paths(uncertainty.paths, uncertainty.seed).round(1).add_prefix("path").reset_index()
        )
