"""Moved to `econometrics.summary` and `common.text_table`."""

from ..common.text_table import distinct
from ..econometrics.summary import FIT_STATISTICS, SPATIAL_TESTS, p_text, summary

__all__ = ["FIT_STATISTICS", "SPATIAL_TESTS", "distinct", "p_text", "summary"]
