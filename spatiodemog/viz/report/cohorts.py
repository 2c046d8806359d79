"""What the reports by age say in words and small tables."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ...cohorts.fit import OWN, CohortFit
from ...cohorts.forecast import ROUNDED, CohortForecast
from ...common.messages import listing
from ...common.text_table import TextTable
from ...evaluation.ages import AgeBacktest
from ...models.cohort_auto import CohortAutoFit

RATIOS = (
    "A progression ratio is a cohort's size over its size one step before. Below 1, more died or left than arrived."
)
AGE_ERROR = (
    "The forecast's errors in each {noun} group, added up without their signs, as a percent of the area's people."
)

_ENTRIES = {
    "trend": "Follow each area's own straight-line trend.",
    "constant": "Stay at their recent number.",
    "child-woman": "Follow the women of childbearing age, at the recent child-woman ratio.",
}


def assumptions(forecast: CohortForecast) -> dict[str, str]:
    """What holds for every method."""
    schools = forecast.panel.age_groups.noun == "grade"
    unforeseen = (
        "New housing, new or closed schools, changes of catchment"
        if schools
        else "New housing or employers, closures, changes of boundary"
    )
    steps = " ".join(f"{step[:1].upper()}{step[1:]}." for step in dict.fromkeys(forecast.adjustments))
    facts = {"Adjustments": steps or "None.", "Not foreseen": f"{unforeseen}, and any other break with the past."}
    if forecast.method == "components":
        facts["Method"] = (
            "Cohort components: each cohort ages, and changes by its deaths and migrants; women give birth."
        )
    return facts


def method(fit: CohortFit | CohortAutoFit, given_entrants: bool) -> dict[str, str]:
    """The method, and how it treats the youngest."""
    moving = f"Each cohort moves up through the groups, in steps of {fit.step} year{'s' * (fit.step > 1)}."
    facts = {"The youngest": "As given." if given_entrants else _ENTRIES[fit.entry]}
    if isinstance(fit, CohortFit):
        limit = "" if fit.model.max_distance is None else f" within {fit.model.max_distance}"
        return facts | {
            "Method": f"The spatial filter. {moving} Its ratio is pooled over the nearest areas{limit} until their "
            f"counts average M = {fit.threshold:,.12g}, or else over the study area."
        }
    if len(fit.held):
        facts["Men held apart"] = (
            f"In {len(fit.held):,} areas men far outnumber women. The {fit.held.sum():,.0f} extra men do not age."
        )
    return facts | {
        "Method": f"auto. {moving} A shrinking cohort keeps its past ratio, and a growing one its past gain; a small "
        "one leans on the ten nearest areas."
    }


def filters(fit: CohortFit) -> str:
    """How much the filter pooled, to go with its map."""
    pooled = fit.ratios["pooled"] != OWN
    if pooled.any():
        return f"{pooled.sum():,} of the {len(pooled):,} ratios rest on several areas. The map shows on how many."
    return (
        f"Every area has enough people in every group for M = {fit.threshold:,.12g}, so nothing is pooled. The map "
        "shows each area's smallest mean count: with an M above that, the area would begin to pool."
    )


def sums_table(sums: pd.DataFrame, households: pd.Series | None, title: str) -> TextTable:
    """The study area's sums at the launch and at the end, with the 80% interval if there is one."""
    sums, rows = sums.droplevel(0), []
    launch, last = sums.index.min(), sums.index.max()
    for ages, years in sums.groupby("ages", sort=False):
        bounds = [f"{years['lower80'][last]:,.0f} to {years['upper80'][last]:,.0f}"] if "lower80" in years else []
        rows.append([*_change("All" if ages == "all" else str(ages).replace("-", "–"), years["population"]), *bounds])
    header = ["", f"{launch}", f"{last}", "Change", "80% interval"][: len(rows[0])]
    more = [] if households is None else [[[*_change("Households", households), ""][: len(header)]]]
    return TextTable(title, header, [rows, *more], [])


def periods(tested: AgeBacktest, horizon: float) -> str:
    """The launches that a horizon's figures rest on."""
    years = [launch for launch, _ in tested.periods(horizon)]
    launches = listing(years) if len(years) < 3 else f"{len(years)} launches between {years[0]} and {years[-1]}"
    return f"{horizon:g} year{'s' * (horizon != 1)} on from {launches}"


def against(tested: AgeBacktest, means: pd.DataFrame) -> str:
    """The baseline's error, beside a headline."""
    return f"{means['age_error'][tested.baseline]:.1f}% for {tested.baseline}" if tested.baseline in means.index else ""


def verdict(tested: AgeBacktest, title: str, adjustments: Sequence[str] = ()) -> str:
    """How one method did by age at the main horizon, beside the others."""
    means, noun = tested.means(tested.main_horizon), tested.panel.age_groups.noun
    others = ", ".join(f"{error:.1f}% for {name}" for name, error in means["age_error"].drop(title).items())
    text = (
        f"{periods(tested, tested.main_horizon)}, the errors of {title} in an area's {noun} groups added up to "
        f"{means['age_error'][title]:.1f}% of its people on average{f', against {others}' * bool(others)}."
    )
    if pd.notna(held := means["coverage80"][title]):
        text += f" Its 80% intervals held {held:.0f}% of the groups' counts."
    return text + " The test had none of this forecast's adjustments." * bool(set(adjustments) - {ROUNDED})


def errors_table(tested: AgeBacktest) -> TextTable:
    """Each group's error by method."""
    table, ages = tested.age_table(), tested.panel.age_groups
    rows = [
        [ages.titles[place], *("" if pd.isna(error) else f"{error:.1f}" for error in errors)]
        for place, errors in zip(ages.places(table.index), table.to_numpy(), strict=True)
    ]
    title = f"Error of each group, in percent of its people, {periods(tested, tested.main_horizon)}"
    return TextTable(title, [ages.noun.title(), *table.columns], [rows], [])


def _change(title: str, values: pd.Series) -> list[str]:
    first, last = values.iloc[[0, -1]]
    return [title, f"{first:,.0f}", f"{last:,.0f}", f"{last / first - 1:+.1%}" if first else ""]
