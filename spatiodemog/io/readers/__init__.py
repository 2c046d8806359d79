"""Observations to a panel, totals, a crosswalk or a system; and weights files."""
