"""Panels to learn and test with: two real ones, and simulated ones with known coefficients."""

from ._michigan import michigan
from ._simulate import simulate
from ._wisconsin import wisconsin

__all__ = ["michigan", "simulate", "wisconsin"]
