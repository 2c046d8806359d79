"""Weights from and to files: GAL, GWT and tables of links."""

from .files import read_weights, weights_named, write_weights

__all__ = ["read_weights", "weights_named", "write_weights"]
