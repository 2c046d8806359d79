"""Spatial autocorrelation of any variable: over the whole map, and area by area."""
