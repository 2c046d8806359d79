"""Constants fitted on other countries. Written by benchmarks/fit_constants.py: run that, and do not edit.

The panels:
    belgium, berlin, brazil, brazil_ages, eu_nuts3, france
    germany, japan, sweden, upper_austria, us_places, us_tracts
"""

FITTED_ON = "12 panels from several countries, with counts from 1940 to 2024"

LEVEL = {"growth": 0.68, "shared_growth": 0.93, "decline": 0.85, "change_in_decline": 4.98, "turn": 0.62}
"""The median area's growth over a decade. See `models.auto.level.terms`."""

LEAD = {
    "neighbours": {
        "recent_trend": 0.35,
        "decade_trend": 0.18,
        "long_trend": 0.05,
        "borrowed_trend": 0.59,
        "wide_trend": 0.13,
        "size": 0.05,
        "crowding": 0.25,
        "density": 0.05,
    },
    "parent": {
        "recent_trend": 0.37,
        "decade_trend": 0.18,
        "long_trend": 0.08,
        "borrowed_trend": 0.47,
        "wide_trend": 0.13,
        "size": 0.07,
        "density": 0.22,
    },
    "nothing": {"recent_trend": 0.37, "decade_trend": 0.19, "long_trend": 0.11, "size": 0.07, "density": 0.25},
}
"""An area's lead over the median area, by what is known of its surroundings. See `models.auto.features`."""

NEAR_LEAD = {"last_trend": 0.18, "latest_trend": 0.29, "decade_trend": 0.46, "small_decade_trend": 0.01}
"""The same over two years, from yearly counts."""

OWN_ERROR = {"constant": -3.05, "size": -0.1, "oddness": 0.32, "boom": 0.16, "turbulence": 0.84}
"""The log of the size of an area's own log error over a decade. See `Outlook.traits`."""

SHARED_ERROR = {"size": 0.034, "widening": 1.04}
"""The size of the log error that all areas share, over a decade; and the power of time it grows by."""

ERROR_SHAPE = {"widening": 0.87, "skew": 0.1, "tail": 0.1, "memory": 0.35, "likeness": 0.64}
"""The power of time that an area's own error grows by; its `Shape`; the power of the ratio of two horizons that is
the correlation of their errors; and how alike neighbours' errors are, over how alike their growth."""
