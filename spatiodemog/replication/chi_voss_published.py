"""The figures printed in Tables 1 to 3 of Chi and Voss, to be shown beside ours and never in their place.

Guangqing Chi and Paul R. Voss, "Small-Area Population Forecasting: A Spatio-Temporal Regression Approach",
Applied Population Laboratory, University of Wisconsin-Madison. Their variables carry this package's names:
``young`` is the share aged 12 to 18, ``house_value`` the median house value, and ``old_housing`` the share of
housing over 40 years old.
"""

from __future__ import annotations

COVARIATES = ("log(density)", "sqrt(young)", "sqrt(house_value)", "old_housing")
LAG_COVARIATES = ("sqrt(young)",)

# For Models 2, 3 and 4: the value and its p-value, as printed.
TABLE_1: dict[str, dict[int, tuple[str, str]]] = {
    "previous_growth": {2: ("0.135", "0.000"), 3: ("0.105", "0.000"), 4: ("0.092", "0.000")},
    "log(density)": {2: ("0.006", "0.000"), 3: ("0.007", "0.000"), 4: ("0.004", "0.015")},
    "sqrt(young)": {2: ("-0.356", "0.000"), 3: ("-0.392", "0.000"), 4: ("-0.705", "0.000")},
    "sqrt(house_value)": {2: ("0.001", "0.000"), 3: ("0.001", "0.000"), 4: ("0.000", "0.000")},
    "old_housing": {2: ("-0.067", "0.000"), 3: ("-0.039", "0.022"), 4: ("-0.060", "0.001")},
    "W(previous_growth)": {3: ("0.201", "0.000"), 4: ("0.194", "0.000")},
    "W(sqrt(young))": {4: ("0.415", "0.000")},
    "adj_r2": {2: ("0.1791", ""), 3: ("0.2029", ""), 4: ("0.2200", "")},
    "log_likelihood": {2: ("1446.26", ""), 3: ("1474.28", ""), 4: ("1485.77", "")},
    "aic": {2: ("-2882.53", ""), 3: ("-2936.56", ""), 4: ("-2957.55", "")},
    "moran_i": {2: ("0.079", "0.00"), 3: ("0.073", "0.00"), 4: ("0.079", "0.00")},
    "robust_lm_error": {2: ("1.533", "0.22"), 3: ("11.107", "0.00"), 4: ("0.069", "0.79")},
    "robust_lm_lag": {2: ("17.766", "0.00"), 3: ("2.151", "0.14"), 4: ("2.696", "0.10")},
}

# Percentages for Models 1 to 4, under the column names of `score`. Table 2 has no row for exact forecasts.
TABLE_2 = {
    "under_10": (34.35, 35.87, 42.79, 43.82),
    "under_5": (19.11, 17.91, 19.76, 19.81),
    "under_0": (17.15, 19.27, 17.42, 17.15),
    "over_0": (13.55, 12.96, 9.69, 9.20),
    "over_5": (7.68, 5.66, 4.19, 4.25),
    "over_10": (8.17, 8.33, 6.15, 5.77),
    "mpe": (-5.80, -6.13, -8.28, -8.55),
    "mape": (10.99, 10.97, 11.86, 12.03),
}
TABLE_3 = {
    "under_10": (27.00, 29.01, 29.18, 28.85),
    "under_5": (17.53, 16.06, 16.60, 16.71),
    "under_0": (20.63, 19.11, 17.58, 17.80),
    "exact": (0.00, 0.33, 0.38, 0.49),
    "over_0": (15.41, 13.72, 14.26, 14.70),
    "over_5": (10.13, 9.04, 9.09, 8.76),
    "over_10": (9.31, 12.74, 12.90, 12.68),
    "mpe": (-3.65, -3.38, -3.39, -3.34),
    "mape": (9.63, 10.79, 10.78, 10.78),
}
