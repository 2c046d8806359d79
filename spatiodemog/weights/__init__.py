"""Spatial weights: who neighbours whom, and how strongly."""
