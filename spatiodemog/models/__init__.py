"""Forecasting methods. A model holds settings; `fit` gives a `Fit`, and that gives forecasts."""
