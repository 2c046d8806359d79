"""Former home of the statistics of autocorrelation."""

from .autocorrelation.local import CLUSTERS, ISLAND, NOT_SIGNIFICANT, lisa, quadrants
from .autocorrelation.overall import moran
from .autocorrelation.values import checked_values

__all__ = ["CLUSTERS", "ISLAND", "NOT_SIGNIFICANT", "checked_values", "lisa", "moran", "quadrants"]
