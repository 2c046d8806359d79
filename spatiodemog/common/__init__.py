"""Small parts that know nothing of areas or forecasts."""
