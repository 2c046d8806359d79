"""Forecasts, their adjustments and their uncertainty."""
