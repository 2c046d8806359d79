"""The default forecast: overall growth, and each area's growth relative to it."""
