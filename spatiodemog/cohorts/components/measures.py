"""The columns that a table of rates or of scenarios may have."""

from __future__ import annotations

from typing import Literal, NamedTuple

KEYS = ("scenario", "year", "id", "parent", "sex", "age")
AT_RISK = "population"


class Measure(NamedTuple):
    """What a column says. `kind` decides how its rows are added up, and `most` is the largest value it can have."""

    component: Literal["fertility", "mortality", "migration"]
    kind: Literal["rate", "count", "level", "factor", "net"]
    most: float
    meaning: str


_ANY = float("inf")

MEASURES = {
    "fertility": Measure("fertility", "rate", 1, "births per woman per year"),
    "births": Measure("fertility", "count", _ANY, "births a year"),
    "total_fertility": Measure("fertility", "level", 12, "children per woman"),
    "fertility_factor": Measure("fertility", "factor", 10, "times the rates of birth"),
    "mortality": Measure("mortality", "rate", 2, "deaths per person per year"),
    "death_probability": Measure("mortality", "rate", 1, "the chance of dying within the age group"),
    "survival": Measure("mortality", "rate", 1, "the share of a group who live to be in the next"),
    "birth_survival": Measure("mortality", "rate", 1, "the share of a step's births who live to its end"),
    "deaths": Measure("mortality", "count", _ANY, "deaths a year"),
    "life_expectancy": Measure("mortality", "level", 110, "years at birth"),
    "mortality_factor": Measure("mortality", "factor", 10, "times the rates of death"),
    "immigration_rate": Measure("migration", "rate", 1, "arrivals per resident per year"),
    "emigration_rate": Measure("migration", "rate", 2, "departures per resident per year"),
    "immigrants": Measure("migration", "count", _ANY, "arrivals a year"),
    "emigrants": Measure("migration", "count", _ANY, "departures a year"),
    "migration_factor": Measure("migration", "factor", 10, "times all migration"),
    "net_migrants": Measure("migration", "net", _ANY, "arrivals less departures a year"),
}
WITHOUT_AGES = ("total_fertility", "life_expectancy", "birth_survival")
ONLY_BY_AGE = ("fertility", "mortality", "death_probability", "survival")

OTHER_NAMES = {
    "id": ("region", "area"),
    "age": ("age_group",),
    "fertility": ("fertility_rate", "asfr"),
    "total_fertility": ("tfr", "total_fertility_rate"),
    "mortality": ("mortality_rate", "death_rate", "mx"),
    "death_probability": ("qx",),
    "survival": ("survival_ratio",),
    "life_expectancy": ("e0",),
    "immigration_rate": ("in_migration_rate",),
    "emigration_rate": ("out_migration_rate",),
    "immigrants": ("in_migrants",),
    "emigrants": ("out_migrants",),
    "net_migrants": ("net_migration",),
}
